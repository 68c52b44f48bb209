using X2Stream.Decode.Values;

namespace X2Stream.Decode.Rrc;

/// <summary>Reads a MeasurementReport from a UL-DCCH-Message (TS 36.331, 6.2.1).</summary>
internal sealed partial class MeasurementReportReader
{
    private short _pci;

    /// <summary>0 where the message read last is no MeasurementReport.</summary>
    public int MeasId { get; private set; }

    public short RsrpDbm { get; private set; }

    /// <summary>The report names no carrier: that is the one of <see cref="MeasId"/>.</summary>
    public List<HeardCell> Heard { get; } = [];

    /// <summary>False for a broken message, which gives no values.</summary>
    public bool Read(ReadOnlySpan<byte> message)
    {
        var reader = new UperReader(message);
        Clear();
        Decode(ref reader);
        if (reader.Failed)
        {
            Clear();
        }

        return !reader.Failed;
    }

    private void Clear()
    {
        (MeasId, RsrpDbm) = (0, 0);
        Heard.Clear();
    }

    private partial void OnMeasId(int value) => MeasId = value;

    private partial void OnRsrp(int value) => RsrpDbm = Levels.RsrpDbm(value);

    private partial void OnNeighbourPci(int value) => _pci = (short)value;

    private partial void OnNeighbourRsrp(int value) => Heard.Add(new HeardCell(-1, _pci, Levels.RsrpDbm(value)));
}
