using System.Text.Json;
using X2Stream.Ingest.Checkpoints;

namespace X2Stream.Ingest.Accounting;

/// <summary>A feed's counts. The feed's thread writes one instance, and other threads get copies.</summary>
internal sealed class FeedCounters
{
    private readonly long[] _frames = new long[(int)FrameFate.Pending + 1];
    private readonly long[] _chunks = new long[(int)ChunkFate.Pending + 1];
    private readonly long[] _messages = new long[(int)MessageFate.Reassembled + 1];
    private readonly long[] _others = new long[Enum.GetValues<Tally>().Length];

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

    public IEnumerable<KeyValuePair<string, long>> FrameFates => Named<FrameFate>(_frames);

    public IEnumerable<KeyValuePair<string, long>> ChunkFates => Named<ChunkFate>(_chunks);

    public IEnumerable<KeyValuePair<string, long>> MessageFates => Named<MessageFate>(_messages);

    public IEnumerable<KeyValuePair<string, long>> Others => Named<Tally>(_others);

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

    /// <summary>Counts go by name, so a checkpoint outlives the coming of new ones.</summary>
    public void Save(BinaryWriter writer)
    {
        writer.WriteArray<long>([Frames, SctpDataChunks, WorstDelayUs, UnsupportedLinkType, SlicedAtBytes]);
        foreach (var set in new[] { FrameFates, ChunkFates, MessageFates, Others })
        {
            writer.Write(set.Count());
            foreach ((string name, long count) in set)
            {
                writer.Write(name);
                writer.Write(count);
            }
        }
    }

    public void Restore(BinaryReader reader)
    {
        long[] values = reader.ReadArray<long>();
        (Frames, SctpDataChunks, WorstDelayUs) = (values[0], values[1], values[2]);
        (UnsupportedLinkType, SlicedAtBytes) = ((int)values[3], (int)values[4]);
        Restore<FrameFate>(reader, _frames);
        Restore<ChunkFate>(reader, _chunks);
        Restore<MessageFate>(reader, _messages);
        Restore<Tally>(reader, _others);
    }

    private static void Restore<T>(BinaryReader reader, long[] counts)
        where T : struct, Enum
    {
        List<string> names = [.. Named<T>(counts).Select(count => count.Key)];
        for (int left = reader.ReadCount(); left > 0; left--)
        {
            int index = names.IndexOf(reader.ReadString());
            StateCoding.Require(index >= 0, "it was written by a later version");
            counts[index] = reader.ReadInt64();
        }
    }

    private static IEnumerable<KeyValuePair<string, long>> Named<T>(long[] counts)
        where T : struct, Enum =>
        Enum.GetNames<T>().Select((name, i) =>
            KeyValuePair.Create(JsonNamingPolicy.SnakeCaseLower.ConvertName(name), counts[i]));
}
