using System.Text;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Values;

/// <summary>A Cause (9.2.6): its group and the index of its value. The default value is no cause.</summary>
internal readonly record struct Cause(ushort Code)
{
    private static readonly string[] Groups = ["radioNetwork", "transport", "protocol", "misc"];

    public bool IsNone => Code == 0;

    public int Group => (Code >> 12) - 1;

    public int Index => Code & 0xFFF;

    public static Cause Of(int group, int index) =>
        new((ushort)(((Math.Min(group, 14) + 1) << 12) | Math.Min(index, 0xFFF)));

    public static Cause Of(CauseRadioNetwork cause) => Of((int)CauseKind.RadioNetwork, (int)cause);

    public static int Format(long code, Span<byte> utf8) =>
        Encoding.UTF8.GetBytes(new Cause((ushort)code).ToString(), utf8);

    /// <summary>
    /// A group or value of a later release is written with its number: <c>radioNetwork/unknown-77</c>.
    /// </summary>
    public override string ToString() =>
        Group >= Groups.Length ? $"unknown-{Group}/unknown"
        : $"{Groups[Group]}/{(Index < NamesOf(Group).Length ? NamesOf(Group)[Index] : $"unknown-{Index}")}";

    private static string[] NamesOf(int group) => (CauseKind)group switch
    {
        CauseKind.RadioNetwork => CauseRadioNetworkCodec.Names,
        CauseKind.Transport => CauseTransportCodec.Names,
        CauseKind.Protocol => CauseProtocolCodec.Names,
        _ => CauseMiscCodec.Names,
    };
}
