/** Long work lets waiting messages in now and then. */

const SLICE_MS = 25;

/** The function that it returns waits only when a slice of time is used up, and then says so. */
export function pacer(): () => Promise<boolean> {
  let due = Date.now() + SLICE_MS;
  return async () => {
    if (Date.now() < due) return false;
    await new Promise((resolve) => setTimeout(resolve));
    due = Date.now() + SLICE_MS;
    return true;
  };
}
