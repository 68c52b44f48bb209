using System.Text;

namespace X2Stream.Aggregate.Identities;

/// <summary>A Cause (9.2.6): its group and the index of its value. The default value is no cause.</summary>
internal readonly record struct Cause(ushort Code)
{
    public bool IsNone => Code == 0;

    public int Group => (Code >> 12) - 1;

    public int Index => Code & 0xFFF;

    public static Cause Of(int group, int index) => new((ushort)(((Math.Min(group, 14) + 1) << 12) | Math.Min(index, 0xFFF)));

    public static int Format(long code, Span<byte> utf8) => Encoding.UTF8.GetBytes(new Cause((ushort)code).ToString(), utf8);

    public override string ToString() => $"radioNetwork/unknown-{Index}";
}
