using System.Text.Json;
using X2Stream.Aggregate.Storage;

namespace X2Stream.Aggregate;

/// <summary>What the analysis counts. The names in snake case are public, and the numbers are stored.</summary>
internal enum Counter
{
    // The fates of a message: each has exactly one.
    Analysed, NotNeeded, Unmatched, Undecodable, UnknownProcedure, SecondGatewayLeg, TooManyGatewayLinks,

    UnknownIes, StrictErrors, AttemptsLostInCrash,

    // What a limit refused.
    OpenAttemptLimit, LinkLimit, PendingUpdateLimit, GatewayMemoryLimit, CompletionLimit, KpiLimit, HeldReportLimit,
    CellLoadLimit,
    CellLimit, NeighbourLimit, ProtocolErrorLimit, TrendLimit,
}

/// <summary>One thread counts, and any may read.</summary>
internal sealed class Counters
{
    public static readonly Counter[] All = Enum.GetValues<Counter>();

    private readonly long[] _counts = new long[All.Length];

    public ref long this[Counter counter] => ref _counts[(int)counter];

    /// <summary>What all limits together have refused.</summary>
    public long Refusals
    {
        get
        {
            long sum = 0;
            foreach (long count in _counts.AsSpan((int)Counter.OpenAttemptLimit))
            {
                sum += count;
            }

            return sum;
        }
    }

    public static bool IsFate(Counter counter) => counter <= Counter.TooManyGatewayLinks;

    public static bool IsLimit(Counter counter) => counter >= Counter.OpenAttemptLimit;

    public static string NameOf(Counter counter) => JsonNamingPolicy.SnakeCaseLower.ConvertName(counter.ToString());

    public void Add(Counters other)
    {
        for (int i = 0; i < _counts.Length; i++)
        {
            _counts[i] += other._counts[i];
        }
    }

    public void Transfer(StateTransfer state) => state.Values(_counts.AsSpan(0, state.Pass(_counts.Length)));
}
