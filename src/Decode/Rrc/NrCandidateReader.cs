using X2Stream.Decode.Values;

namespace X2Stream.Decode.Rrc;

/// <summary>Reads CG-ConfigInfo, the container of an SGNB ADDITION REQUEST (TS 38.331, 11.2.2).</summary>
internal sealed partial class NrCandidateReader
{
    private NrCandidate _best, _cell;
    private int? _arfcn, _pci;

    /// <summary>False for a broken container, which gives no values.</summary>
    public bool Read(ReadOnlySpan<byte> container, out NrCandidate best)
    {
        var reader = new UperReader(container);
        _best = default;
        Decode(ref reader);
        best = reader.Failed ? default : _best;
        return !reader.Failed;
    }

    private partial void OnArfcn(int value) => _arfcn = value;

    private partial void OnPci(int value) => _pci = value;

    private partial void OnRsrp(int value) => _cell.RsrpDbm = Levels.NrRsrpDbm(value);

    private partial void OnSinr(int value) => (_cell.SinrHalfDb, _cell.HasSinr) = (Levels.NrSinrHalfDb(value), true);

    private partial void OnCell()
    {
        if (_pci is int pci && _cell.IsKnown && (!_best.IsKnown || _cell.RsrpDbm > _best.RsrpDbm))
        {
            _best = _cell with { Pci = (short)pci, Arfcn = _arfcn ?? 0, HasArfcn = _arfcn is not null };
        }

        (_cell, _pci) = (default, null);
    }

    private partial void OnCarrier() => _arfcn = null;
}
