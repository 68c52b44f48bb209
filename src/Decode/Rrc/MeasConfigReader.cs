using System.Runtime.InteropServices;
using X2Stream.Decode.Values;

namespace X2Stream.Decode.Rrc;

/// <summary>
/// Reads MeasConfig (TS 36.331, 6.3.5), in which each measurement joins an object, the carrier, to a report
/// configuration, the event. The values of an item are gathered until its end is told.
/// </summary>
internal sealed partial class MeasConfigReader
{
    private const int MaxReports = 32;

    private readonly List<MeasObject> _objects = [];
    private readonly List<short> _cells = [];
    private readonly List<(int MeasId, int ObjectId, int ReportId)> _measurements = [];
    private readonly A3Setting[] _a3ByReport = new A3Setting[MaxReports + 1];
    private int _measId, _objectId, _reportId, _earfcn, _cellPci, _firstCell, _extendedObjects;
    private A3Setting _a3;

    public void Clear()
    {
        _objects.Clear();
        _cells.Clear();
        _measurements.Clear();
        _a3ByReport.AsSpan().Clear();
        (_earfcn, _firstCell, _extendedObjects, _a3) = (-1, 0, 0, default);
    }

    /// <summary>For each carrier, the first measurement that joins it to an A3 event without reportOnLeave.</summary>
    public void AddA3(ref A3Table table)
    {
        foreach ((_, int objectId, int reportId) in _measurements)
        {
            if (_a3ByReport[reportId].IsKnown && Find(objectId) is { Earfcn: >= 0 } carrier)
            {
                table.Add(carrier.Earfcn, _a3ByReport[reportId], CollectionsMarshal.AsSpan(_cells)[carrier.Cells]);
            }
        }
    }

    /// <summary>Removals need no care: a UE reports no measurement that was removed and not added again.</summary>
    public void Update(ref MeasuredCarriers carriers)
    {
        foreach (MeasObject item in _objects)
        {
            carriers.SetObject(item.Id, item.Earfcn);
        }

        foreach ((int measId, int objectId, _) in _measurements)
        {
            carriers.SetMeasurement(measId, objectId);
        }
    }

    private MeasObject? Find(int objectId)
    {
        for (int i = _objects.Count - 1; i >= 0; i--)
        {
            if (_objects[i].Id == objectId)
            {
                return _objects[i];
            }
        }

        return null;
    }

    private partial void OnObjectId(int value) => _objectId = value;

    private partial void OnEarfcn(int value) => _earfcn = value;

    private partial void OnCellPci(int value) => _cellPci = value;

    private partial void OnCellOffset(int value)
    {
        if (value != 0)
        {
            _cells.Add(A3Table.Cell(_cellPci, value));
        }
    }

    private partial void OnObject()
    {
        _objects.Add(new MeasObject(_objectId, _earfcn, _firstCell.._cells.Count));
        (_earfcn, _firstCell) = (-1, _cells.Count);
    }

    // The list of extended carriers has an item for each object, in the same order.
    private partial void OnExtendedEarfcn(int value)
    {
        if (_extendedObjects < _objects.Count && _objects[_extendedObjects].Earfcn >= 0)
        {
            _objects[_extendedObjects] = _objects[_extendedObjects] with { Earfcn = value };
        }
    }

    private partial void OnExtendedObject() => _extendedObjects++;

    private partial void OnReportId(int value) => _reportId = value;

    private partial void OnA3Offset(int value) => _a3.OffsetHalfDb = (sbyte)value;

    private partial void OnReportOnLeave(bool value) => _a3.IsKnown = !value;

    private partial void OnHysteresis(int value) => _a3.HysteresisHalfDb = (sbyte)value;

    private partial void OnTimeToTrigger(int value) => _a3.TimeToTriggerMs = (short)value;

    private partial void OnReport() => (_a3ByReport[_reportId], _a3) = (_a3, default);

    private partial void OnMeasId(int value) => _measId = value;

    private partial void OnMeasurement() => _measurements.Add((_measId, _objectId, _reportId));

    /// <param name="Earfcn">Negative for another RAT.</param>
    private readonly record struct MeasObject(int Id, int Earfcn, Range Cells);
}
