"""The Python end of startContender in ../contender.js."""
import json
import sys
import time

import numpy as np


def settings():
    return json.loads(sys.argv[1])


def load(saved):
    return np.fromfile(saved["path"]).reshape(-1, saved["columns"])


def cpu_seconds(job):
    start = time.process_time()
    job()
    return time.process_time() - start


def serve(answers, job):
    """Prints the answers, then the CPU seconds of one run of the job for each line of input."""
    print(json.dumps(answers), flush=True)
    for _ in sys.stdin:
        print(cpu_seconds(job), flush=True)
