namespace X2Stream.Decode;

/// <summary>
/// What a value to write may be, where its C# type does not say: a range of numbers or sizes, a count of bits, or an
/// object set. A list has its size first and then what holds for its items. Tests draw random values from this.
/// </summary>
[AttributeUsage(AttributeTargets.Field | AttributeTargets.Parameter)]
internal sealed class AllowedAttribute(params string[] constraints) : Attribute
{
    public string[] Constraints { get; } = constraints;
}
