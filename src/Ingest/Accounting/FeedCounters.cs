using System.Text.Json;
using PolyType;

namespace X2Stream.Ingest.Accounting;

/// <summary>A feed's counts. The feed's thread writes one instance, and other threads get copies.</summary>
internal sealed class FeedCounters
{
    // They are stored by name, so that a checkpoint outlives the coming of new ones.
    [PropertyShape(Ignore = true)]
    private readonly long[] _frames = For<FrameFate>(), _chunks = For<ChunkFate>(), _messages = For<MessageFate>(),
        _others = For<Tally>();

    public long Frames { get; set; }

    public long SctpDataChunks { get; set; }

    public long X2apMessages => this[MessageFate.SingleChunk] + this[MessageFate.Reassembled];

    /// <summary>The oldest and newest frames' times, in microseconds since the Unix epoch.</summary>
    public long? FirstTime { get; set; }

    /// <inheritdoc cref="FirstTime"/>
    public long? NewestTime { get; set; }

    /// <summary>The associations that have state now.</summary>
    public int Associations { get; set; }

    /// <summary>The link type of the last frame whose link type is not supported.</summary>
    public int UnsupportedLinkType { get; set; }

    /// <summary>The captured length of the last sliced frame.</summary>
    public int SlicedAtBytes { get; set; }

    /// <summary>How far behind the newest frame the latest frame came.</summary>
    public long WorstDelayUs { get; set; }

    public Dictionary<string, long> FrameFates
    {
        get => Named<FrameFate>(_frames);
        set => Fill<FrameFate>(_frames, value);
    }

    public Dictionary<string, long> ChunkFates
    {
        get => Named<ChunkFate>(_chunks);
        set => Fill<ChunkFate>(_chunks, value);
    }

    public Dictionary<string, long> MessageFates
    {
        get => Named<MessageFate>(_messages);
        set => Fill<MessageFate>(_messages, value);
    }

    public Dictionary<string, long> Others
    {
        get => Named<Tally>(_others);
        set => Fill<Tally>(_others, value);
    }

    public ref long this[FrameFate fate] => ref _frames[(int)fate];

    public ref long this[ChunkFate fate] => ref _chunks[(int)fate];

    public ref long this[MessageFate fate] => ref _messages[(int)fate];

    public ref long this[Tally tally] => ref _others[(int)tally];

    /// <summary>What was seen and what to do about it, in plain sentences. A healthy feed gives none.</summary>
    public IReadOnlyList<string> Diagnose() => Diagnosis.Of(this);

    public void CopyTo(FeedCounters copy)
    {
        _frames.CopyTo(copy._frames, 0);
        _chunks.CopyTo(copy._chunks, 0);
        _messages.CopyTo(copy._messages, 0);
        _others.CopyTo(copy._others, 0);
        (copy.Frames, copy.SctpDataChunks, copy.Associations) = (Frames, SctpDataChunks, Associations);
        (copy.FirstTime, copy.NewestTime, copy.WorstDelayUs) = (FirstTime, NewestTime, WorstDelayUs);
        (copy.UnsupportedLinkType, copy.SlicedAtBytes) = (UnsupportedLinkType, SlicedAtBytes);
    }

    private static long[] For<T>()
        where T : struct, Enum => new long[Enum.GetValuesAsUnderlyingType<T>().Length];

    private static IEnumerable<string> Names<T>()
        where T : struct, Enum => Enum.GetNames<T>().Select(JsonNamingPolicy.SnakeCaseLower.ConvertName);

    private static Dictionary<string, long> Named<T>(long[] counts)
        where T : struct, Enum => Names<T>().Zip(counts).ToDictionary();

    private static void Fill<T>(long[] counts, Dictionary<string, long> named)
        where T : struct, Enum => Names<T>().Select(name => named.GetValueOrDefault(name)).ToArray().CopyTo(counts, 0);
}
