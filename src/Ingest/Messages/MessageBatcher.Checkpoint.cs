using X2Stream.Ingest.Buffers;
using X2Stream.Ingest.Checkpoints;

namespace X2Stream.Ingest.Messages;

internal sealed partial class MessageBatcher
{
    /// <summary>Saves the items that no reader has had yet.</summary>
    public void Save(BinaryWriter writer)
    {
        writer.Write(Clock);
        writer.WriteArray<int>([.. _aliases.SelectMany(alias => new[] { alias.Key, alias.Value })]);
        writer.Write(_waiting.Count);
        foreach (MessageBatch batch in _waiting.Append(_open))
        {
            writer.Write(batch.FirstItem);
            writer.Write(batch.SettlesAt);
            writer.Write(batch.Clock);
            writer.WriteArray(batch.Items);
            foreach (ref readonly FeedItem item in batch.Items)
            {
                writer.Write(batch.Payload(item));
            }
        }
    }

    public void Restore(BinaryReader reader)
    {
        Clock = reader.ReadInt64();
        foreach (int[] alias in reader.ReadArray<int>().Chunk(2))
        {
            _aliases[alias[0]] = alias[1];
        }

        for (int waiting = reader.ReadCount(); waiting > 0; waiting--)
        {
            _waiting.Add(ReadBatch(reader));
        }

        _open = ReadBatch(reader);
    }

    private MessageBatch ReadBatch(BinaryReader reader)
    {
        MessageBatch batch = Begin(reader.ReadInt64());
        (batch.SettlesAt, batch.Clock) = (reader.ReadInt64(), reader.ReadInt64());
        foreach (FeedItem item in reader.ReadArray<FeedItem>())
        {
            reader.BaseStream.ReadExactly(_copies.Take(item.Length, out Block block, out int offset));
            batch.Append() = item with { Buffer = batch.IndexOf(block), Offset = offset };
        }

        return batch;
    }
}
