using X2Stream.Cli.Serving.Monitoring;
using X2Stream.Dashboard;

namespace X2Stream.Cli.Serving.Hosting;

/// <summary>
/// The work of a long-running command. Its constructor checks settings and starts nothing, so that <c>--check</c> can
/// stop there. The host then calls <see cref="Claim"/>, <see cref="Open"/> and <see cref="Run"/> on one thread. The
/// other members are called from any thread, and only after <see cref="Open"/>.
/// </summary>
internal abstract class Service : IDisposable
{
    /// <summary>What the page shows; null where there is none. The host disposes of it, last.</summary>
    public virtual PageSource? Page => null;

    /// <summary>Why the service is not ready, in words that anyone may read; null if it is.</summary>
    public abstract string? Obstacle { get; }

    /// <summary>What <c>--check</c> prints after the settings, without secrets.</summary>
    public virtual IEnumerable<string> Remarks => [];

    /// <summary>For <c>--check</c>: throws if a start would refuse the stored state. It changes nothing.</summary>
    public virtual void CheckState()
    {
    }

    /// <summary>Takes what no two processes may share, before any port is bound.</summary>
    public virtual void Claim()
    {
    }

    /// <summary>Opens the inputs and outputs. It waits for no peer.</summary>
    public abstract void Open(MetricSet metrics, CancellationToken stopping);

    /// <summary>Works until the input ends or a signal comes, delivers, and returns the exit status.</summary>
    public abstract int Run(CancellationToken stopping);

    public abstract void Measure(MetricSet metrics);

    /// <summary>Asks for a checkpoint soon, which also ends the open files of the output.</summary>
    public virtual void RequestCheckpoint()
    {
    }

    /// <summary>Called once a second.</summary>
    public abstract void Tick();

    public abstract void Dispose();
}
