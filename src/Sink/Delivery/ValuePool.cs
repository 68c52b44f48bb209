using System.Numerics;

namespace X2Stream.Sink.Delivery;

/// <summary>
/// Arrays for records' values. Confluent.Kafka sends only whole arrays, and a new large array for each record would
/// keep the collector busy, so lengths are rounded up by at most a sixteenth to a few sizes that can be reused.
/// </summary>
internal sealed class ValuePool
{
    private const int MaxIdleBytes = 24 << 20;

    private readonly Lock _lock = new();
    private readonly Dictionary<int, Stack<byte[]>> _idle = [];
    private int _idleBytes;

    /// <summary>An array with any contents, whose length is a multiple of 8.</summary>
    public byte[] Rent(int minLength)
    {
        int step = Math.Max(8, (1 << BitOperations.Log2((uint)minLength)) / 16);
        int length = (minLength + step - 1) / step * step;
        lock (_lock)
        {
            if (_idle.TryGetValue(length, out Stack<byte[]>? arrays) && arrays.TryPop(out byte[]? array))
            {
                _idleBytes -= length;
                return array;
            }
        }

        return GC.AllocateUninitializedArray<byte>(length);
    }

    public void Return(byte[] array)
    {
        lock (_lock)
        {
            if (_idleBytes > MaxIdleBytes)
            {
                // The sizes in demand have changed.
                _idle.Clear();
                _idleBytes = 0;
            }

            if (!_idle.TryGetValue(array.Length, out Stack<byte[]>? arrays))
            {
                _idle.Add(array.Length, arrays = []);
            }

            arrays.Push(array);
            _idleBytes += array.Length;
        }
    }
}
