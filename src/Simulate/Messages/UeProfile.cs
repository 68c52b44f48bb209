using X2Stream.Decode;
using X2Stream.Decode.X2ap;
using X2Stream.Simulate.Network;
using X2Stream.Simulate.Radio;
using X2Stream.Simulate.Timing;

namespace X2Stream.Simulate.Messages;

/// <summary>A kind of phone with its bearers. Many UEs share one, so its IEs are encoded once.</summary>
internal sealed class UeProfile
{
    public const int NextHop = 2;
    private const int FirstBearerId = 5;

    // Internet alone; with IMS signalling; in a voice call; in a video call.
    private static readonly int[][] QciMixes =
        [[9], [8], [7], [9, 5], [9, 5], [8, 5], [6, 5], [9, 5, 1], [8, 5, 1], [9, 5, 1, 2]];

    private readonly UEContextInformationValue _context;
    private readonly byte[] _capabilities, _nrCapabilities;
    private readonly Ie[] _bearersToSetUp, _dapsBearersToSetUp;

    /// <summary>The features go by <paramref name="index"/>, so that every seed has the same share of each.</summary>
    public UeProfile(int index, Dice dice)
    {
        (UsesEndc, UsesCho, UsesDaps) = (index % 5 == 0, index % 10 == 1, index % 50 == 2);
        Bearers = [.. dice.Pick(QciMixes).Select((qci, i) => new Bearer(FirstBearerId + i, qci, dice))];
        _bearersToSetUp = [.. Bearers.Select(bearer => bearer.ToBeSetUp(daps: false))];
        _dapsBearersToSetUp = [Bearers[0].ToBeSetUp(daps: true), .. _bearersToSetUp[1..]];
        Admitted = [.. Bearers.Select(bearer => bearer.Admitted(daps: false))];
        DapsAdmitted = [Bearers[0].Admitted(daps: true), .. Admitted[1..]];
        Statuses = [.. Bearers.Select(bearer => bearer.Status())];

        // One request in 25 is too long for a packet.
        byte[] capability = RrcContainers.Capability(bands: 8 + dice.Below(32), dice);
        byte[] otherRats = dice.Bytes(index % 25 == 3 ? 1500 + dice.Below(2000) : 20 + dice.Below(200));
        _capabilities = RrcContainers.Capabilities(capability, otherRats);
        _nrCapabilities = RrcContainers.NrCapabilities(capability);
        var algorithms = BitString.FromNumber(dice.Chance(0.7) ? 0xE000UL : 0xC000, 16);
        var key = new BitString(dice.Bytes(32));
        var bitRate = new UEAggregateMaximumBitRateValue
        {
            UEaggregateMaximumBitRateDownlink = 300_000_000,
            UEaggregateMaximumBitRateUplink = 50_000_000,
        };
        _context = new UEContextInformationValue
        {
            MMEUES1APID = 0,
            UESecurityCapabilities =
                new() { EncryptionAlgorithms = algorithms, IntegrityProtectionAlgorithms = algorithms },
            ASSecurityInformation = new() { KeyENodeBStar = key, NextHopChainingCount = NextHop },
            UEaggregateMaximumBitRate = bitRate,
            ERABsToBeSetupList = _bearersToSetUp,
            RRCContext = [],
        };
        SgnbRequestIes =
        [
            SgNBAdditionRequestIEs.NRUESecurityCapabilities(
                new() { NRencryptionAlgorithms = algorithms, NRintegrityProtectionAlgorithms = algorithms }),
            SgNBAdditionRequestIEs.SgNBSecurityKey(key),
            SgNBAdditionRequestIEs.SgNBUEAggregateMaximumBitRate(bitRate),
            SgNBAdditionRequestIEs.ERABsToBeAddedSgNBAddReqList([Bearers[0].ToBeAddedAtSgnb()]),
        ];
        AddedAtSgnb =
            SgNBAdditionRequestAcknowledgeIEs.ERABsAdmittedToBeAddedSgNBAddReqAckList([Bearers[0].AddedAtSgnb()]);
    }

    public bool UsesEndc { get; }

    public bool UsesCho { get; }

    public bool UsesDaps { get; }

    public Bearer[] Bearers { get; }

    public Ie[] Admitted { get; }

    public Ie[] DapsAdmitted { get; }

    public Ie[] Statuses { get; }

    /// <summary>The IEs of SGNB ADDITION REQUEST between the UE's ID and the container.</summary>
    public Ie[] SgnbRequestIes { get; }

    public Ie AddedAtSgnb { get; }

    public Ie SgnbContainer(Cell anchor, Dice dice) => SgNBAdditionRequestIEs.MeNBtoSgNBContainer(
        RrcContainers.CellGroupConfigInfo(_nrCapabilities, anchor.NrPci, dice));

    public Ie Context(long mmeUeId, Cell source, bool daps)
    {
        _context.RRCContext = RrcContainers.HandoverPreparation(
            _capabilities, source.SourceConfig ??= RrcContainers.Source(RadioConfig.Of(source)));
        _context.MMEUES1APID = mmeUeId;
        _context.ERABsToBeSetupList = daps ? _dapsBearersToSetUp : _bearersToSetUp;
        return HandoverRequestIEs.UEContextInformation(_context);
    }
}
