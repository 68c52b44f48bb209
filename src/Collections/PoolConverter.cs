using Nerdbank.MessagePack;

namespace X2Stream.Collections;

/// <summary>Stores a pool where it lies, as a pair of arrays: its items by number, and the free numbers.</summary>
internal sealed class PoolConverter<T> : MessagePackConverter<Pool<T>>
    where T : unmanaged
{
    public override void Write(ref MessagePackWriter writer, in Pool<T>? value, SerializationContext context)
    {
        context.DepthStep();
        MessagePackConverter<T> items = context.GetConverter<T>(context.TypeShapeProvider);
        writer.WriteArrayHeader(2);
        writer.WriteArrayHeader(value!.Length);
        for (int number = 0; number < value.Length; number++)
        {
            items.Write(ref writer, value[number], context);
        }

        writer.WriteArrayHeader(value.FreeNumbers.Length);
        foreach (int number in value.FreeNumbers)
        {
            writer.Write(number);
        }
    }

    public override Pool<T> Read(ref MessagePackReader reader, SerializationContext context)
    {
        context.DepthStep();
        MessagePackConverter<T> items = context.GetConverter<T>(context.TypeShapeProvider);
        var pool = new Pool<T>();
        reader.ReadArrayHeader();
        for (int left = reader.ReadArrayHeader(); left > 0; left--)
        {
            pool[pool.Add()] = items.Read(ref reader, context);
        }

        for (int left = reader.ReadArrayHeader(); left > 0; left--)
        {
            pool.Free(reader.ReadInt32());
        }

        return pool;
    }
}
