namespace X2Stream.Decode.Values;

/// <summary>
/// A Global eNB ID (9.2.22) or Global en-gNB ID (9.2.112), with its length. The default value is no node.
/// </summary>
internal readonly record struct NodeId(long Code)
{
    public const int ShortMacroBits = 18, MacroBits = 20, LongMacroBits = 21, HomeBits = 28, ShortestGnbBits = 22;
    private const long Gnb = 1L << 62;

    public bool IsNone => Code == 0;

    public bool IsGnb => (Code & Gnb) != 0;

    public int Bits => (int)(Code >> 56) & 63;

    public Plmn Plmn => new((uint)(Code >> 32) & 0xFFFFFF);

    public uint Id => (uint)Code;

    public static NodeId Of(Plmn plmn, uint id, int bits, bool gnb = false) =>
        new((gnb ? Gnb : 0) | ((long)bits << 56) | ((long)plmn.Octets << 32) | id);

    public static int Format(long code, Span<byte> utf8) => new NodeId(code).Plmn.Format((uint)code, utf8);

    /// <summary>Whether the cell's identity begins with this node's ID, under the same PLMN.</summary>
    public bool Contains(CellId cell) => !IsNone && cell.IsNr == IsGnb && cell.Node(Bits) == this;

    public override int GetHashCode() => HashCode.Combine((int)Code, (int)(Code >> 32));

    public override string ToString() => IsNone ? "unknown" : CodeText.Of(Code, Format);
}
