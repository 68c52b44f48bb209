namespace X2Stream.Decode.Rrc;

/// <summary>Reads RLF-Report-v9e0, which has an item for each carrier of an RLF report (TS 36.331, 6.2.2).</summary>
internal sealed partial class ExtendedBandsReader
{
    private int? _earfcn;

    /// <summary>Null where the report's own EARFCN holds.</summary>
    public List<int?> Earfcns { get; } = [];

    public bool Read(ReadOnlySpan<byte> container)
    {
        var reader = new UperReader(container);
        Earfcns.Clear();
        Decode(ref reader);
        return !reader.Failed;
    }

    private partial void OnEarfcn(int value) => _earfcn = value;

    private partial void OnCarrier()
    {
        Earfcns.Add(_earfcn);
        _earfcn = null;
    }
}
