using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Readers;

/// <summary>
/// Reads the proposed IEs that the user has given an id. Another vendor may use that id for something else, so a value
/// that does not fit is passed over and costs its message nothing.
/// </summary>
internal sealed class BoundIes(IeBindings bindings)
{
    private readonly PerContext _context = new();

    public CellClass? FindCellType(in IeList extensions)
    {
        if (extensions.Count == 0 || !extensions.TryFind(bindings.IdOf(ProposedIe.CellType), out PerReader value))
        {
            return null;
        }

        uint size = (uint)CellType.From(_context.Open(value.Bytes)).CellSize;
        return _context.Failed || size > (uint)CellClass.Large ? null : (CellClass)size;
    }

    /// <summary>Takes the octets of an X2 TNL configuration info, if that is what the IE is.</summary>
    public void ReadTnlInfo(in IeField ie, List<byte> octets)
    {
        const int MostOctets = 1024;
        if (ie.Id == bindings.IdOf(ProposedIe.X2TnlConfigurationInfo))
        {
            ReadOnlySpan<byte> value = _context.Open(ie.Value.Bytes).ReadOctets();
            octets.Clear();
            octets.AddRange(_context.Failed ? [] : value[..Math.Min(value.Length, MostOctets)]);
        }
    }
}
