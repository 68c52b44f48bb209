using System.Buffers.Binary;
using X2Stream.Decode;
using X2Stream.Ingest;
using X2Stream.Ingest.Messages;

namespace X2Stream.Compare.InProcess;

/// <summary>X2AP PDUs in memory, one after another, each behind its length as four big-endian bytes.</summary>
internal sealed class HeldPdus
{
    private readonly PerContext _context = new();

    public HeldPdus(IReadOnlyCollection<byte[]> pdus)
    {
        Count = pdus.Count;
        Bytes = new byte[pdus.Sum(pdu => sizeof(int) + pdu.Length)];
        Span<byte> rest = Bytes;
        foreach (byte[] pdu in pdus)
        {
            BinaryPrimitives.WriteInt32BigEndian(rest, pdu.Length);
            pdu.CopyTo(rest[sizeof(int)..]);
            rest = rest[(sizeof(int) + pdu.Length)..];
        }
    }

    public byte[] Bytes { get; }

    public int Count { get; }

    /// <summary>The PDUs that the last <see cref="DecodeAll"/> could not decode.</summary>
    public int Failures { get; private set; }

    /// <summary>A seeded random sample from all over a feed, so that it has the feed's mix of messages.</summary>
    public static List<byte[]> Sample(Feed feed, int most)
    {
        List<byte[]> sample = [];
        var random = new Random(1);
        long seen = 0;
        for (; feed.Read() is { } batch; batch.Release())
        {
            foreach (ref readonly FeedItem item in batch.Items)
            {
                if (item.Kind != FeedItemKind.Message)
                {
                    continue;
                }

                if (++seen <= most)
                {
                    sample.Add(batch.Payload(item).ToArray());
                }
                else if (random.NextInt64(seen) is var place && place < most)
                {
                    sample[(int)place] = batch.Payload(item).ToArray();
                }
            }
        }

        return sample;
    }

    /// <summary>Decodes every field of every PDU, and sums the values so that none is optimised away.</summary>
    public ulong DecodeAll()
    {
        ulong sum = 0;
        Failures = 0;
        for (ReadOnlySpan<byte> rest = Bytes; !rest.IsEmpty;)
        {
            int end = sizeof(int) + BinaryPrimitives.ReadInt32BigEndian(rest);
            sum += X2apChecksum.Fold(rest[sizeof(int)..end], _context);
            Failures += _context.Failed ? 1 : 0;
            rest = rest[end..];
        }

        return sum;
    }

    /// <summary>The bytes that decoding them all allocates, once one pass has run the static constructors.</summary>
    public long BytesAllocatedByDecoding()
    {
        DecodeAll();
        long before = GC.GetAllocatedBytesForCurrentThread();
        DecodeAll();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }
}
