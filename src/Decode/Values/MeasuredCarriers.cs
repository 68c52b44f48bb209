using System.Runtime.CompilerServices;

namespace X2Stream.Decode.Values;

[InlineArray(MeasuredCarriers.MaxMeasurements)]
internal struct ObjectByMeasurement
{
    private byte _first;
}

[InlineArray(MeasuredCarriers.MaxObjects)]
internal struct CarrierByObject
{
    private int _first;
}

/// <summary>The carrier of each of a UE's measurements, as reconfigurations set it. IDs count from 1.</summary>
internal struct MeasuredCarriers
{
    public const int MaxMeasurements = 64, MaxObjects = 32;

    // Zero is unknown in both, so a carrier is its EARFCN plus one.
    public ObjectByMeasurement Objects;
    public CarrierByObject Carriers;

    /// <summary>Negative where the measurement is unknown, or not of E-UTRA.</summary>
    public readonly int EarfcnOf(int measId) => Objects[measId - 1] is > 0 and var id ? Carriers[id - 1] - 1 : -1;

    public void SetObject(int objectId, int earfcn) => Carriers[objectId - 1] = earfcn + 1;

    public void SetMeasurement(int measId, int objectId) => Objects[measId - 1] = (byte)objectId;
}
