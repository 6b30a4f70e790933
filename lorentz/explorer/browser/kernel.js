// Tells a widget when its kernel is out of reach. It only listens: a heartbeat would keep the kernel
// alive, and how long an idle one may live is for its host to decide.

// Run All alone would clear every output, and start no kernel.
export const RESTART = "choose Kernel → Restart Kernel and Run All Cells";
const RESCUE =
  "If the server has stopped too, as Binder's does, copy any cells that you have edited before you " +
  "leave this page, and then launch the book again.";
const STOPPED = `The kernel has stopped. To go on, ${RESTART}. ${RESCUE}`;
const CUT_OFF = `The connection to the kernel is lost. ${RESCUE}`;
const GRACE = 2000; // milliseconds, in which a dropped connection is usually mended
const ENDED = ["dead", "restarting", "autorestarting", "terminating"];

/**
 * Returns a function that lets go.
 * @param {Model} model
 * @param {(advice: string) => void} changed Gets "" if the kernel is back.
 */
export function watchKernel(model, changed) {
  const kernel = model.widget_manager?.kernel;
  if (!kernel?.statusChanged) return () => {}; // a front end other than Jupyter's
  let timer;

  // Jupyter asks every ten seconds which sessions are left. Until it knows, the advice would fail.
  const askServer = () => model.widget_manager?.context?.sessionContext.sessionManager.refreshRunning().catch(() => {});
  async function stop() {
    release();
    await Promise.race([askServer(), new Promise((go) => setTimeout(go, GRACE))]);
    changed(STOPPED);
  }
  function hurry(tries = 5) {
    askServer();
    clearTimeout(timer);
    if (tries) timer = setTimeout(hurry, 1500, tries - 1);
  }
  function connection(status) {
    clearTimeout(timer);
    if (status === "connected") changed("");
    else timer = setTimeout(() => changed(CUT_OFF), GRACE);
  }
  const slots = Object.entries({
    iopubMessage(_, { header, content }) {
      if (header.msg_type !== "shutdown_reply") return;
      if (content.restart) stop();
      else hurry();
    },
    statusChanged: (_, status) => ENDED.includes(status) && stop(),
    disposed: stop,
    connectionStatusChanged: (_, status) => connection(status),
  });
  function release() {
    clearTimeout(timer);
    for (const [signal, slot] of slots) kernel[signal].disconnect(slot);
  }
  for (const [signal, slot] of slots) kernel[signal].connect(slot);
  return release;
}
