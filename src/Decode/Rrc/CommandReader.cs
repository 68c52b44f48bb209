using X2Stream.Decode.Values;

namespace X2Stream.Decode.Rrc;

/// <summary>Reads HandoverCommand, the container of a HANDOVER REQUEST ACKNOWLEDGE (TS 36.331, 10.2.2).</summary>
internal sealed partial class CommandReader
{
    private RadioCell _target;
    private short _t304Ms;

    /// <summary>False for a broken container. A target with a PCI and no carrier is on the source's.</summary>
    public bool Read(ReadOnlySpan<byte> container, out RadioCell target, out short t304Ms)
    {
        var reader = new UperReader(container);
        (_target, _t304Ms) = (default, 0);
        Decode(ref reader);
        (target, t304Ms) = reader.Failed ? default : (_target, _t304Ms);
        return !reader.Failed;
    }

    private partial void OnPci(int value) => (_target.Pci, _target.HasPci) = ((short)value, true);

    // The extension field comes later, and so takes the place of the short one.
    private partial void OnEarfcn(int value) => (_target.Earfcn, _target.HasEarfcn) = (value, true);

    private partial void OnT304(int value) => _t304Ms = (short)value;
}
