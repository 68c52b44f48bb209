// Where answers come from: the API, or the same answers packed inside a report.

const CELLS_IN_PART = 64, MAX_KEPT_ANSWERS = 16;

class TokenNeeded extends Error {}

class LiveSource {
  live = true;
  #token = stored(() => sessionStorage, 'token');
  #kept = new Map();
  #revision = null;

  get hasToken() { return Boolean(this.#token); }

  useToken(token) {
    this.#token = token;
    store(() => sessionStorage, 'token', token);
  }

  async status() {
    const status = await this.#fetch('status');
    if (status.revision !== this.#revision) this.#kept.clear();
    this.#revision = status.revision;
    return status;
  }

  /** The service cuts each range into steps that suit it. */
  statusOf(asked, whole) {
    return LiveSource.#query(asked) ? this.#fetch(`status${LiveSource.#query(asked)}`) : whole;
  }

  /** An answer is kept until new rows come, so that paging and typing ask the service nothing. */
  async get(path, range) {
    const request = path + LiveSource.#query(range?.asked ?? {});
    if (!this.#kept.has(request)) {
      if (this.#kept.size >= MAX_KEPT_ANSWERS) this.#kept.clear();
      this.#kept.set(request, this.#fetch(request));
    }
    return this.#kept.get(request);
  }

  async cell(id, range) {
    const { cells, weeks_axis } = await this.get(`cells/${encodeURIComponent(id)}`, range);
    return { ...cells[0], weeks_axis };
  }

  static #query({ from, to, zone }) {
    const given = Object.entries({ from, to }).filter(([, time]) => Number.isFinite(time));
    const query = new URLSearchParams([...given, ...zone ? [['time_zone', zone]] : []]).toString();
    return query && `?${query}`;
  }

  async #fetch(request) {
    try {
      const response = await fetch(`api/v1/${request}`, {
        headers: this.#token ? { Authorization: `Bearer ${this.#token}` } : {},
        signal: AbortSignal.timeout(30_000),
      });
      if (response.status === 401) throw new TokenNeeded();
      if (!response.ok) {
        const { error } = await response.json().catch(() => ({}));
        throw new Error(`The service answered with status ${response.status}. ${error ?? ''}`);
      }
      return learnNames(await response.json());
    } catch (error) {
      this.#kept.clear();
      throw error;
    }
  }
}

// A report's answers cover all its time, step by step. The views pick the steps of the range.
class ReportSource {
  live = false;
  #unpacked = new Map();

  status() { return this.get('status'); }

  statusOf(asked, whole) { return whole; }

  /** Waits for the end of the file, and fails if that is missing. */
  whole() { return this.#element('end'); }

  get(path) {
    if (!this.#unpacked.has(path)) this.#unpacked.set(path, this.#unpack(path));
    return this.#unpacked.get(path);
  }

  /** Gives nothing for a cell whose details the report does not have. */
  async cell(id) {
    const place = (await this.get('cells')).cells.findIndex(([cell]) => cell === id);
    const part = `cells/${Math.floor(place / CELLS_IN_PART)}`;
    await this.whole();
    if (!document.getElementById(`answer/${part}`)) return undefined;
    const { cells, weeks_axis } = await this.get(part);
    return { ...cells.find(detail => detail.cell === id), weeks_axis };
  }

  /** A view is drawn while the rest of the file still loads. An answer is whole once another element follows it. */
  async #element(path) {
    for (;;) {
      const packed = document.getElementById(`answer/${path}`);
      if (packed && (packed.nextElementSibling || path === 'end')) return packed;
      if (document.readyState !== 'loading') throw new Error('This report is incomplete: the file has been cut short.');
      await new Promise(resume => setTimeout(resume, 10));
    }
  }

  async #unpack(path) {
    const binary = atob((await this.#element(path)).textContent);
    const bytes = new Uint8Array(binary.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
    const json = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
    return learnNames(await new Response(json).json());
  }
}

const cellNames = new Map();

function learnNames(answer) {
  for (const [cell, name] of Object.entries(answer.names)) cellNames.set(cell, name);
  return answer;
}

const nameOf = cell => cellNames.get(cell) || cell || 'unknown';

// A browser may forbid storage, and even naming it then throws. The page works on without remembering.
function stored(storage, key) {
  try { return storage().getItem(`x2stream.${key}`); } catch { return null; }
}

function store(storage, key, value) {
  try { storage().setItem(`x2stream.${key}`, value); } catch { /* see above */ }
}
