using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;
using Cause = X2Stream.Decode.Values.Cause;

namespace X2Stream.Decode.Readers;

/// <summary>Turns the codec's views of identities and causes into typed values.</summary>
internal static class ValueOf
{
    public static CellId Cell(in ECGI ecgi) => CellId.Eutran(new Plmn(ecgi.PLMNIdentity), ecgi.EUTRANcellIdentifier);

    public static CellId Cell(in NRCGI nrcgi) => CellId.NewRadio(new Plmn(nrcgi.PLMNIdentity), nrcgi.NRcellIdentifier);

    public static CellId ReadCell(PerReader value) => Cell(ECGI.From(value));

    /// <summary>None for a kind of ID that a later release adds.</summary>
    public static NodeId Node(in GlobalENBID enb)
    {
        var plmn = new Plmn(enb.PLMNIdentity);
        return enb.ENBID.Kind switch
        {
            ENBIDKind.MacroENBID => NodeId.Of(plmn, enb.ENBID.MacroENBID, NodeId.MacroBits),
            ENBIDKind.HomeENBID => NodeId.Of(plmn, enb.ENBID.HomeENBID, NodeId.HomeBits),
            ENBIDKind.ShortMacroENBID => NodeId.Of(plmn, enb.ENBID.ShortMacroENBID, NodeId.ShortMacroBits),
            ENBIDKind.LongMacroENBID => NodeId.Of(plmn, enb.ENBID.LongMacroENBID, NodeId.LongMacroBits),
            _ => default,
        };
    }

    public static NodeId Node(in GlobalGNBID gnb)
    {
        BitSpan id = gnb.GNBID.GNBIDField;
        return id.Length is >= NodeId.ShortestGnbBits and <= 32
            ? NodeId.Of(new Plmn(gnb.PLMNIdentity), (uint)id.ToUInt64(), id.Length, gnb: true)
            : default;
    }

    // Only the chosen alternative of a view is not zero.
    public static Cause Cause(in X2ap.Cause cause) => Values.Cause.Of(
        (int)cause.Kind, (int)cause.RadioNetwork + (int)cause.Transport + (int)cause.Protocol + (int)cause.Misc);

    /// <summary>The part of a UE X2AP ID that its Extension IE gives (9.2.86).</summary>
    public static uint Extension(long extension) => (uint)extension << 12;

    /// <summary>An extensible integer as an Int32 column holds it.</summary>
    public static int Clamp(long value) => (int)Math.Clamp(value, 0, int.MaxValue);
}
