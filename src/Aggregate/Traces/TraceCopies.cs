using X2Stream.Aggregate.Links;
using X2Stream.Aggregate.Storage;
using X2Stream.Decode.Readers;
using static X2Stream.Decode.X2ap.MessageType;

namespace X2Stream.Aggregate.Traces;

/// <summary>Tells when a trace shows a message that the trace of the other eNB has shown already.</summary>
internal sealed class TraceCopies(LinkContext context, FlatMap<long, Sighting> sightings)
{
    /// <summary>How far the clocks of two eNBs may differ.</summary>
    public const long MostSkew = AnalysisSettings.Minute;

    /// <summary>
    /// Only a message that names its cells can be told from those of other eNBs. A handover's request is known by its
    /// values, since a writer may blank its keys.
    /// </summary>
    public bool IsCopy(long writer, Message message, ReadOnlySpan<byte> pdu) => message.Type switch
    {
        HandoverRequest => IsCopy(writer, Hashing.Mix(
            Hashing.Mix(Hashing.Mix(0, message.Request.LastCell.Code), message.Request.Target.Code),
            ((long)message.Request.S1apId << 32) | message.Ids.Old)),
        SgNBAdditionRequest or RLFIndication or HandoverReport or RetrieveUEContextRequest or LoadInformation
            or ResourceStatusUpdate or MobilityChangeRequest => IsCopy(writer, Hashing.Of(pdu)),
        _ => false,
    };

    public void Sweep()
    {
        foreach (ref var entry in sightings)
        {
            if (context.Now - entry.Value.Time > MostSkew)
            {
                sightings.Remove(entry.Key);
            }
        }
    }

    private bool IsCopy(long writer, long hash)
    {
        var origin = new Origin(TracedLinks.IdOf(writer), IsUnanswered: false);
        if (!context.Memory.TryEnter(sightings, hash, origin, Counter.LinkLimit, out int entry))
        {
            return false;
        }

        ref Sighting seen = ref sightings[entry].Value;
        int waiting = context.Now - seen.Time <= MostSkew ? seen.Count : 0;
        bool isCopy = waiting > 0 && seen.Writer != writer;
        seen = isCopy ? seen with { Count = waiting - 1 } : new Sighting(writer, context.Now, waiting + 1);
        if (seen.Count == 0)
        {
            sightings.Remove(hash);
        }

        return isCopy;
    }
}
