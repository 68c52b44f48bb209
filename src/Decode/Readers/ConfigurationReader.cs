using X2Stream.Decode.Values;
using X2Stream.Decode.X2ap;

namespace X2Stream.Decode.Readers;

/// <summary>Reads the IEs of set-ups, configuration updates and cell activations, for X2 and for EN-DC.</summary>
internal sealed class ConfigurationReader(Message message, UnknownIes unknown, BoundIes bound)
{
    private readonly ConfigurationChange _change = message.Configuration;

    private static ReadOnlySpan<byte> TimesToWaitS => [1, 2, 5, 10, 20, 60];

    public void Begin()
    {
        _change.Clear();
        message.TnlInfo.Clear();
        message.TimeToWaitS = 0;
    }

    public void Read(in IeField ie)
    {
        switch (ie.Id)
        {
            case IeId.GlobalENBID: _change.Node = ValueOf.Node(GlobalENBID.From(ie.Value)); break;
            case IeId.GUGroupIDList or IeId.GUGroupIDToAddList: ReadGroups(ie.Value, _change.GroupsAdded); break;
            case IeId.GUGroupIDToDeleteList: ReadGroups(ie.Value, _change.GroupsDeleted); break;
            case IeId.ServedCells or IeId.ServedCellsToAdd:
                foreach (ServedCellsItem item in ServedCells.From(ie.Value))
                {
                    unknown.NoteOutside(ServedCellExtIEs.Set, item.IEExtensions);
                    AddX2Cell(item.ServedCellInfo, CellChange.Active, item.NeighbourInfo, item.IEExtensions,
                        IeId.NRNeighbourInfoToAdd);
                }

                break;
            case IeId.ServedCellsToModify:
                foreach (ServedCellsToModifyItem item in ServedCellsToModify.From(ie.Value))
                {
                    bool off = unknown.TryFind(
                        item.IEExtensions, ServedCellsToModifyItemExtIEs.Set, IeId.DeactivationIndication, out _);
                    Rename(ValueOf.Cell(item.OldEcgi), ValueOf.Cell(item.ServedCellInfo.CellId));
                    AddX2Cell(
                        item.ServedCellInfo, off ? CellChange.Deactivated : CellChange.Active, item.NeighbourInfo,
                        item.IEExtensions, IeId.NRNeighbourInfoToModify);
                }

                break;
            case IeId.ServedCellsToDelete:
                foreach (ECGI cell in OldECGIs.From(ie.Value))
                {
                    Mark(ValueOf.Cell(cell), CellChange.Deleted);
                }

                break;
            case IeId.ActivatedCellList:
                foreach (ActivatedCellListItem item in ActivatedCellList.From(ie.Value))
                {
                    Mark(ValueOf.Cell(item.Ecgi), CellChange.Activated);
                }

                break;
            case IeId.ActivatedNRCellList:
                foreach (ActivatedNRCellListItem item in ActivatedNRCellList.From(ie.Value))
                {
                    Mark(ValueOf.Cell(item.NrCellID), CellChange.Activated);
                }

                break;
            case IeId.TimeToWait:
                uint wait = (uint)TimeToWaitCodec.From(ie.Value);
                message.TimeToWaitS = wait < TimesToWaitS.Length ? TimesToWaitS[(int)wait] : default;
                break;
            default: ReadNodeType(ie); break;
        }
    }

    private static void ReadGroups(PerReader value, List<GuGroup> groups)
    {
        foreach (GUGroupID group in GUGroupIDList.From(value))
        {
            groups.Add(new GuGroup(new Plmn(group.PLMNIdentity), (int)group.MMEGroupID));
        }
    }

    /// <summary>EN-DC messages choose between an eNB's IEs and an en-gNB's; the list not chosen is empty.</summary>
    private void ReadNodeType(in IeField ie)
    {
        switch (ie.Id)
        {
            case IeId.InitiatingNodeTypeEndcX2Setup when InitiatingNodeTypeEndcX2Setup.From(ie.Value) is var node:
                ReadEndc(node.InitENB, ENBENDCX2SetupReqIEs.Set);
                ReadEndc(node.InitEnGNB, EnGNBENDCX2SetupReqIEs.Set);
                break;
            case IeId.RespondingNodeTypeEndcX2Setup when RespondingNodeTypeEndcX2Setup.From(ie.Value) is var node:
                ReadEndc(node.RespondENB, ENBENDCX2SetupReqAckIEs.Set);
                ReadEndc(node.RespondEnGNB, EnGNBENDCX2SetupReqAckIEs.Set);
                break;
            case IeId.InitiatingNodeTypeEndcConfigUpdate when InitiatingNodeTypeEndcConfigUpdate.From(
                ie.Value) is var node:
                ReadEndc(node.InitENB, ENBENDCConfigUpdateIEs.Set);
                ReadEndc(node.InitEnGNB, EnGNBENDCConfigUpdateIEs.Set);
                break;
            case IeId.RespondingNodeTypeEndcConfigUpdate:
                ReadEndc(
                    RespondingNodeTypeEndcConfigUpdate.From(ie.Value).RespondEnGNB, EnGNBENDCConfigUpdateAckIEs.Set);
                break;
        }
    }

    private void ReadEndc(IeList ies, IeSet known)
    {
        foreach (IeField ie in ies)
        {
            if (known.IndexOf(ie.Id) < 0)
            {
                unknown.Note(ie);
                bound.ReadTnlInfo(ie, message.TnlInfo);
            }
            else
            {
                ReadEndcEnb(ie);
                ReadEndcGnb(ie);
            }
        }
    }

    private void ReadEndcEnb(in IeField ie)
    {
        switch (ie.Id)
        {
            case IeId.GlobalENBID: Read(ie); break;
            case IeId.ServedEUTRAcellsENDCX2ManagementList:
                foreach (ServedEUTRAcellsENDCX2ManagementListItem item
                    in ServedEUTRAcellsENDCX2ManagementList.From(ie.Value))
                {
                    AddAnchor(item.ServedEUTRACellInfo, CellChange.Active, item.NrNeighbourInfo);
                }

                break;
            case IeId.ServedEUTRAcellsToModifyListENDCConfUpd:
                foreach (var item in ServedEUTRAcellsToModifyListENDCConfUpd.From(ie.Value))
                {
                    Rename(ValueOf.Cell(item.OldECGI), ValueOf.Cell(item.ServedEUTRACellInfo.CellId));
                    AddAnchor(item.ServedEUTRACellInfo, CellChange.Reconfigured, item.NrNeighbourInfo);
                }

                break;
            case IeId.ServedEUTRAcellsToDeleteListENDCConfUpd:
                foreach (ECGI cell in ServedEUTRAcellsToDeleteListENDCConfUpd.From(ie.Value))
                {
                    Mark(ValueOf.Cell(cell), CellChange.Deleted);
                }

                break;
        }
    }

    private void ReadEndcGnb(in IeField ie)
    {
        switch (ie.Id)
        {
            case IeId.GlobalenGNBID: _change.Node = ValueOf.Node(GlobalGNBID.From(ie.Value)); break;
            case IeId.ServedNRcellsENDCX2ManagementList:
                foreach (ServedNRcellsENDCX2ManagementListItem item in ServedNRcellsENDCX2ManagementList.From(ie.Value))
                {
                    AddNrCell(item.ServedNRCellInfo, CellChange.Active, item.NRNeighbourInfo);
                }

                break;
            case IeId.ServedNRcellsToModifyListENDCConfUpd:
                foreach (ServedNRCellsToModifyItem item in ServedNRcellsToModifyENDCConfUpdList.From(ie.Value))
                {
                    Rename(ValueOf.Cell(item.OldNrcgi), ValueOf.Cell(item.ServedNRCellInformation.NrCellID));
                    CellChange how = item.HasNrDeactivationIndication ? CellChange.Deactivated : CellChange.Active;
                    AddNrCell(item.ServedNRCellInformation, how, item.NrNeighbourInformation);
                }

                break;
            case IeId.ServedNRcellsToDeleteListENDCConfUpd:
                foreach (NRCGI cell in ServedNRcellsToDeleteENDCConfUpdList.From(ie.Value))
                {
                    Mark(ValueOf.Cell(cell), CellChange.Deleted);
                }

                break;
        }
    }

    private void Mark(CellId cell, CellChange how) =>
        _change.Cells.Add(new CellEntry { Cell = cell, Change = how });

    /// <summary>The deletion goes first, since another item of the message may take over the old identity.</summary>
    private void Rename(CellId old, CellId current)
    {
        if (old != current)
        {
            _change.Cells.Insert(0, new CellEntry { Cell = old, Change = CellChange.Deleted });
        }
    }

    private void AddX2Cell(
        in ServedCellInformation cell, CellChange how, in NeighbourInformation eutra, IeList extensions, int nrListId)
    {
        int first = _change.Neighbours.Count;
        foreach (NeighbourInformationItem neighbour in eutra)
        {
            CellClass? type = null;
            if (neighbour.HasIEExtensions)
            {
                type = bound.FindCellType(neighbour.IEExtensions);
                unknown.NoteOutside(NeighbourInformationExtIEs.Set, neighbour.IEExtensions);
            }

            _change.Neighbours.Add(CellConfigurations.Of(neighbour, type));
        }

        bool listsNr = extensions.TryFind(nrListId, out PerReader nr);
        Add(Describe(cell, how) with { ListsEutra = true, ListsNr = listsNr }, first, listsNr
            ? NRNeighbourInformation.From(nr)
            : default);
    }

    private void AddAnchor(in ServedCellInformation cell, CellChange how, in NRNeighbourInformation nr) =>
        Add(Describe(cell, how) with { ListsNr = true }, _change.Neighbours.Count, nr);

    private void AddNrCell(in ServedNRCellInformation cell, CellChange how, in NRNeighbourInformation nr) => Add(
        new()
        {
            Cell = ValueOf.Cell(cell.NrCellID),
            Configuration = CellConfigurations.Of(cell),
            Change = how,
            ListsNr = true,
        },
        _change.Neighbours.Count, nr);

    private CellEntry Describe(in ServedCellInformation cell, CellChange how)
    {
        unknown.NoteOutside(ServedCellInformationExtIEs.Set, cell.IEExtensions);
        CellConfiguration radio = CellConfigurations.Of(cell) with { Type = bound.FindCellType(cell.IEExtensions) };
        return new() { Cell = ValueOf.Cell(cell.CellId), Configuration = radio, Change = how };
    }

    private void Add(in CellEntry cell, int firstNeighbour, in NRNeighbourInformation nr)
    {
        foreach (NRNeighbourInformationItem neighbour in nr)
        {
            _change.Neighbours.Add(CellConfigurations.Of(neighbour));
        }

        _change.Cells.Add(cell with { NeighbourCount = _change.Neighbours.Count - firstNeighbour });
    }
}
