export function createInspectTask(): never {
  throw new Error("inspect is not built yet");
}
