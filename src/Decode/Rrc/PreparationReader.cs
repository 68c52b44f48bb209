using X2Stream.Decode.Values;

namespace X2Stream.Decode.Rrc;

/// <summary>Reads HandoverPreparationInformation, the RRC Context of a HANDOVER REQUEST (TS 36.331, 10.2.2).</summary>
internal sealed partial class PreparationReader
{
    private RadioCell _source;

    private MeasConfigReader MeasConfig { get; } = new();

    /// <summary>False for a broken container, which gives no values.</summary>
    public bool Read(ReadOnlySpan<byte> container, out RadioCell source, out A3Table a3)
    {
        var reader = new UperReader(container);
        (_source, a3) = (default, default);
        MeasConfig.Clear();
        Decode(ref reader);
        source = reader.Failed ? default : _source;
        if (!reader.Failed)
        {
            MeasConfig.AddA3(ref a3);
        }

        return !reader.Failed;
    }

    private partial void OnPci(int value) => (_source.Pci, _source.HasPci) = ((short)value, true);

    // The extension field comes later, and so takes the place of the short one.
    private partial void OnEarfcn(int value) => (_source.Earfcn, _source.HasEarfcn) = (value, true);
}
