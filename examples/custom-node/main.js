// A node of your own at the end of a ready-made graph.
import { evaluate, readyMadeGraph, simulatedRecordings } from 'myoflow';
import { dwellNode } from './dwell.js';

const graph = { nodes: [...readyMadeGraph('hudgins').nodes, { type: 'dwell', count: 4 }] };
const { smoothed, delay } = await evaluate(graph, simulatedRecordings(), { plugins: [dwellNode] });
console.log(`${Math.round(100 * smoothed.rejectionRate)}% withheld, with a delay of ${1000 * delay} ms`);
