namespace X2Stream.Cli.Serving.Monitoring;

/// <summary>Logs each sentence of a service's diagnosis once, and again when it changes.</summary>
internal sealed class DiagnosisLog(ServiceLog log, Func<IEnumerable<string>> diagnose)
{
    /// <summary>The first diagnosis is logged after the first of these, and a changed one after the second.</summary>
    private const int FirstTicks = 10, Ticks = 60;

    private string[] _logged = [];
    private long _ticks;

    /// <summary>Call it once a second.</summary>
    public void Tick()
    {
        if (++_ticks % Ticks == FirstTicks)
        {
            Write();
        }
    }

    public void Write()
    {
        string[] found = [.. diagnose()];
        found.Except(Interlocked.Exchange(ref _logged, found)).ToList().ForEach(line => log.Warn("diagnosis", line));
    }
}
