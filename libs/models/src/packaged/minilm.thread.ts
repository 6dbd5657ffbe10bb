import type { InferenceSession } from 'onnxruntime-node';
import { releaseStartupMemory } from '#heap';
import { onnx, SESSION_OPTIONS, type ThreadReply, toReply } from '../onnx/runtime.js';
import { toUnitLength } from '../vectors.js';
import { buildMiniLm } from './minilm-graph.js';
import { WEIGHTS_FILE, readVerified } from './model-files.js';
import { openSafetensors } from './safetensors.js';
import { toTokenIds } from './word-pieces.js';

let session: InferenceSession | undefined;

function loadSession(): Promise<InferenceSession> {
  return onnx.InferenceSession.create(
    buildMiniLm(openSafetensors(readVerified(WEIGHTS_FILE))),
    SESSION_OPTIONS,
  );
}

async function embed(text: string): Promise<Float32Array> {
  if (!session) {
    session = await loadSession();
    // By the next turn nothing holds the model's bytes, of which the runtime has its own copy.
    setImmediate(releaseStartupMemory);
  }
  const tokens = Int32Array.from(toTokenIds(text));
  const positions = tokens.map((_, position) => position);
  const [mean] = Object.values(
    await session.run({
      tokens: new onnx.Tensor(tokens, [1, tokens.length]),
      positions: new onnx.Tensor(positions, [1, tokens.length]),
    }),
  );
  return toUnitLength(mean?.data as Float32Array);
}

export default function answer(text: string): Promise<ThreadReply> {
  return toReply(embed(text));
}
