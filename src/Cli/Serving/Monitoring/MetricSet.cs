using Prometheus;

namespace X2Stream.Cli.Serving.Monitoring;

/// <summary>
/// The metrics of <c>/metrics</c>. The stages keep plain counts of their own, which are copied here at each scrape, so
/// the hot path knows nothing of this. A label's values must come from a fixed set, or from the settings.
/// </summary>
internal sealed class MetricSet
{
    private const string Prefix = "x2stream_";

    private readonly CollectorRegistry _registry = Metrics.NewCustomRegistry();
    private readonly MetricFactory _factory;
    private readonly Dictionary<string, double> _baseline = [];
    private bool _isTakingBaseline;

    public MetricSet() => _factory = Metrics.WithCustomRegistry(_registry);

    /// <summary>
    /// Lets the counters that are measured now begin at 0. Prometheus would take counts that come from a checkpoint for
    /// a burst. Call it before any scrape can measure them.
    /// </summary>
    public void CountFromHere(Action<MetricSet> measure)
    {
        lock (_baseline)
        {
            _isTakingBaseline = true;
            measure(this);
            _isTakingBaseline = false;
        }
    }

    public Task Export(Action<MetricSet> measure, Stream output, CancellationToken cancellation)
    {
        lock (_baseline)
        {
            measure(this);
        }

        return _registry.CollectAndExportAsTextAsync(output, cancellation);
    }

    public void Counter(string name, string help, double count, params (string Name, string Value)[] labels)
    {
        string series = string.Join(' ', labels.Select(label => label.Value).Prepend(name));
        if (_isTakingBaseline)
        {
            _baseline[series] = count;
        }

        _factory.CreateCounter($"{Prefix}{name}_total", help, [.. labels.Select(label => label.Name)])
            .WithLabels([.. labels.Select(label => label.Value)]).IncTo(count - _baseline.GetValueOrDefault(series));
    }

    public void Counters(string name, string help, string label, IEnumerable<KeyValuePair<string, long>> counts)
    {
        foreach ((string value, long count) in counts)
        {
            Counter(name, help, count, (label, value));
        }
    }

    public void Gauge(string name, string help, double value, params (string Name, string Value)[] labels) =>
        _factory.CreateGauge(Prefix + name, help, [.. labels.Select(label => label.Name)])
            .WithLabels([.. labels.Select(label => label.Value)]).Set(value);

    public void Gauge(string name, string help, bool value, params (string Name, string Value)[] labels) =>
        Gauge(name, help, value ? 1 : 0, labels);
}
