// One request is in flight at a time, and a newer position of a slider replaces one that waits.
// However fast the hand, the kernel is never more than one step behind.

const PATIENCE_MS = 400;
const GIVEN_UP_MS = 30000;
const BACKGROUND = "rank_more";

class Requests {
  constructor(model, onWaiting) {
    this.model = model;
    this.onWaiting = onWaiting;
    this.queue = [];
    this.inFlight = null;
    this.slidAt = -Infinity;
  }

  get idle() {
    return this.inFlight === null;
  }

  // Whether all that the user asked for has been answered.
  get settled() {
    return !this.queue.length && (this.idle || this.inFlight.action === BACKGROUND);
  }

  send(action, values = {}) {
    const last = this.queue.at(-1);
    if (action === "slide" && last?.action === action && last.with.name === values.name) {
      this.queue.pop();
    }
    this.queue.push({ id: Math.random().toString(36).slice(2), action, with: values });
    if (action === "slide") this.slidAt = performance.now();
    // A dropped connection can lose a reply, and must not lock the view for good.
    if (this.idle || performance.now() - this.sentAt > GIVEN_UP_MS) this.sendNext();
    if (action !== BACKGROUND) this.timer ??= setTimeout(() => this.onWaiting(true), PATIENCE_MS);
  }

  // Another view of the same widget hears this view's replies too.
  heard(reply) {
    if (reply.id !== this.inFlight?.id) return;
    if (this.inFlight.action !== BACKGROUND) {
      clearTimeout(this.timer);
      this.timer = this.queue.length ? setTimeout(() => this.onWaiting(true), PATIENCE_MS) : null;
      this.onWaiting(false);
    }
    this.inFlight = null;
    if (this.queue.length) this.sendNext();
  }

  sendNext() {
    this.inFlight = this.queue.shift();
    this.sentAt = performance.now();
    this.model.send(this.inFlight);
  }
}
