// Joins the parts: reads the address, draws its view, and keeps a live page fresh.

const POLL_MS = 2000;

// A page waits this many times as long as its last refresh took, which bounds what it costs the service.
const REST_FACTOR = 80;

class App {
  #source = document.body.dataset.use === 'report' ? new ReportSource() : new LiveSource();

  #views = new Map([
    ['overview', overviewView], ['losses', lossesView], ['changes', changesView], ['totals', totalsView],
    ['interference', interferenceView], ['network', networkView], ['cell', cellView],
  ]);

  #main = document.querySelector('main');
  #status = null;
  #drawn = { turn: 0, revision: null, view: null, restUntil: 0 };
  #locked = false;

  start() {
    setUpTheme(() => this.#draw());
    setUpSearch(() => this.#draw());
    byId('copy-link').addEventListener('click', event => copyLink(event.target));
    addEventListener('hashchange', () => this.#draw());
    addEventListener('resize', () => drawnCharts.forEach(chart => chart.resize()));
    this.#poll();
  }

  async #poll() {
    if (!this.#status || !document.hidden) await this.#refresh();
    if (this.#source.live) setTimeout(() => this.#poll(), POLL_MS);
    else await this.#source.whole().catch(error => showTrouble(error, false));
  }

  async #refresh() {
    if (this.#locked) return;
    try {
      this.#status = await this.#source.status();
    } catch (error) {
      this.#drawn.revision = null;
      this.#fail(error);
      return;
    }
    if (!zoneName) useZone(this.#status.time_zone);
    showStatus(this.#status, this.#source.live);
    const busy = this.#main.getAttribute('aria-busy') === 'true' && this.#drawn.turn > 0;
    const rested = performance.now() >= this.#drawn.restUntil;
    if (this.#revision !== this.#drawn.revision && rested && !busy && !pickerIsOpen()) await this.#draw();
  }

  // Time that passes without rows changes the picture too.
  get #revision() {
    const { revision, feed, window_ms } = this.#status;
    return `${revision} ${floorTo(feed?.clock ?? 0, window_ms)}`;
  }

  async #draw() {
    if (!this.#status || this.#locked) return;
    const turn = ++this.#drawn.turn, revision = this.#revision, whole = this.#status, source = this.#source;
    const route = currentRoute(), asked = askedRange(route, whole, source.live), began = performance.now();
    if (!this.#views.has(route.view)) route.view = 'overview';
    this.#main.setAttribute('aria-busy', 'true');
    try {
      const status = await source.statusOf(asked, whole), range = new TimeRange(asked, status);
      useZone(status.time_zone);
      const content = await this.#views.get(route.view)({ route, range, status, source });
      if (turn !== this.#drawn.turn) return;
      const restUntil = performance.now() + REST_FACTOR * (performance.now() - began);
      Object.assign(this.#drawn, { revision, restUntil });
      this.#show(route, range, content);
    } catch (error) {
      if (turn !== this.#drawn.turn) return;
      this.#drawn.revision = null;
      refill(this.#main, card({ id: 'error', title: 'This view could not be shown' }, emptyState(error.message)));
      this.#fail(error);
    }
    this.#main.setAttribute('aria-busy', 'false');
  }

  #show(route, range, content) {
    const place = route.view === 'cell' && route.cell ? nameOf(route.cell) : sentenceCase(route.view);
    const moved = this.#drawn.view !== null && this.#drawn.view !== place;
    const search = document.querySelector('#search input');
    const typing = document.activeElement === search && route.view === 'cell' && !route.cell;
    this.#drawn.view = place;
    document.title = `${place} · X2Stream`;
    if (!typing) search.value = route.q ?? '';
    refill(document.querySelector('nav'), [...this.#views.keys()].map(view =>
      el('a', { href: hrefTo(view), 'aria-current': view === route.view && 'page' }, sentenceCase(view))));
    refill(byId('range'), rangePicker(route, range, this.#status, this.#source.live));
    refill(this.#main, content);
    drawCharts();
    if (!moved) return;
    scrollTo(0, 0);
    if (!typing) this.#main.focus({ preventScroll: true });
  }

  #fail(error) {
    this.#main.setAttribute('aria-busy', 'false');
    if (!(error instanceof TokenNeeded)) {
      showTrouble(error, this.#source.live);
      return;
    }
    this.#locked = true;
    refill(this.#main, tokenForm(this.#source.hasToken, token => {
      this.#source.useToken(token);
      this.#locked = false;
      Object.assign(this.#drawn, { revision: null, restUntil: 0 });
      this.#refresh();
    }));
    this.#main.querySelector('input').focus();
  }
}

queueMicrotask(() => new App().start());
