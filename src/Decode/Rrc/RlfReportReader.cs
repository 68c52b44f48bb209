using X2Stream.Decode.Values;

namespace X2Stream.Decode.Rrc;

/// <summary>Reads RLF-Report-r9, the container of an RLF INDICATION (TS 36.331, 6.2.2).</summary>
internal sealed partial class RlfReportReader
{
    private readonly ExtendedBandsReader _extendedBands = new();
    private readonly char[] _mcc = new char[3], _mnc = new char[3];

    // For each carrier of the report, the place of its first neighbour in Heard.
    private readonly List<int> _firstHeard = [];
    private RlfReport _report;
    private int _earfcn, _mccDigits, _mncDigits;
    private short _pci;

    /// <summary>The E-UTRA neighbours with an RSRP, in the report read last.</summary>
    public List<HeardCell> Heard { get; } = [];

    public void Clear()
    {
        (_report, _mccDigits, _mncDigits) = (default, 0, 0);
        _firstHeard.Clear();
        Heard.Clear();
    }

    /// <summary>False for a broken container, which gives no values.</summary>
    public bool Read(ReadOnlySpan<byte> container, out RlfReport report)
    {
        var reader = new UperReader(container);
        Clear();
        Decode(ref reader);
        if (reader.Failed)
        {
            Clear();
        }

        report = _report;
        return !reader.Failed;
    }

    /// <summary>Takes the carriers above 65535 from the RLF-Report-v9e0 that follows the report.</summary>
    public bool ReadExtendedBands(ReadOnlySpan<byte> container)
    {
        bool good = _extendedBands.Read(container);
        for (int carrier = 0; good && carrier < Math.Min(_firstHeard.Count, _extendedBands.Earfcns.Count); carrier++)
        {
            int end = carrier + 1 < _firstHeard.Count ? _firstHeard[carrier + 1] : Heard.Count;
            for (int i = _firstHeard[carrier]; i < end && _extendedBands.Earfcns[carrier] is int earfcn; i++)
            {
                Heard[i] = Heard[i] with { Earfcn = earfcn };
            }
        }

        return good;
    }

    private partial void OnRsrp(int value) => _report.RsrpDbm = Levels.RsrpDbm(value);

    private partial void OnRsrq(int value) => (_report.RsrqHalfDb, _report.HasRsrq) = (Levels.RsrqHalfDb(value), true);

    private partial void OnCarrier(int value)
    {
        _earfcn = value;
        _firstHeard.Add(Heard.Count);
    }

    private partial void OnNeighbourPci(int value) => _pci = (short)value;

    private partial void OnNeighbourRsrp(int value)
    {
        short rsrp = Levels.RsrpDbm(value);
        Heard.Add(new HeardCell(_earfcn, _pci, rsrp));
        if (!_report.HasNeighbour || rsrp > _report.BestNeighbourRsrpDbm)
        {
            (_report.BestNeighbourPci, _report.BestNeighbourRsrpDbm) = (_pci, rsrp);
        }
    }

    private partial void OnMccDigit(int value) => _mcc[_mccDigits++] = (char)('0' + value);

    private partial void OnMncDigit(int value) => _mnc[_mncDigits++] = (char)('0' + value);

    // A PLMN without its MCC names no cell.
    private partial void OnCellIdentity(int value) =>
        _report.FailedCell = Plmn.TryParse(_mcc.AsSpan(0, _mccDigits), _mnc.AsSpan(0, _mncDigits), out Plmn plmn)
            ? CellId.Eutran(plmn, (uint)value)
            : default;

    private partial void OnFailureType(int value) => _report.Type = ConnectionFailure.Rlf + (byte)value;
}
