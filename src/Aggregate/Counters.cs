using System.Text.Json;
using PolyType;

namespace X2Stream.Aggregate;

/// <summary>What the analysis counts. The names in snake case are public, and are what is stored.</summary>
internal enum Counter
{
    // The fates of a message: each has exactly one.
    Analysed, NotNeeded, Unmatched, Undecodable, UnknownProcedure, SecondGatewayLeg, SecondTrace, TooManyGatewayLinks,

    UnknownIes, StrictErrors, AttemptsLostInCrash, SessionsWithoutRelease, OneSidedAttempts, BrokenContainers,

    // What a limit refused.
    OpenAttemptLimit, LinkLimit, PendingUpdateLimit, GatewayMemoryLimit, CompletionLimit, KpiLimit, HeldReportLimit,
    CellLoadLimit,
    CellLimit, NeighbourLimit, ProtocolErrorLimit, TrendLimit, OverlapLimit, SessionLimit,
}

/// <summary>One thread counts, and any may read.</summary>
[TypeShape(Marshaler = typeof(Marshaler))]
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

    public sealed class Marshaler : IMarshaler<Counters, Dictionary<string, long>>
    {
        public Dictionary<string, long>? Marshal(Counters? value) =>
            value is null ? null : All.ToDictionary(NameOf, counter => value[counter]);

        public Counters Unmarshal(Dictionary<string, long>? value)
        {
            var counters = new Counters();
            Array.ForEach(All, counter => counters[counter] = value?.GetValueOrDefault(NameOf(counter)) ?? 0);
            return counters;
        }
    }
}
