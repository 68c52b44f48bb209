using PolyType.Abstractions;

namespace X2Stream.Collections;

internal static class StoredMembers
{
    /// <summary>Those with a setter or a parameter of the constructor, as an init-only property has too.</summary>
    public static List<(IPropertyShape Property, IParameterShape? Parameter)> Of(IObjectTypeShape shape)
    {
        List<(IPropertyShape Property, IParameterShape? Parameter)> members =
        [
            .. shape.Properties.Select(property => (property, shape.Constructor?.Parameters.FirstOrDefault(
                given => given.Name.Equals(property.Name, StringComparison.OrdinalIgnoreCase)))),
        ];
        members.RemoveAll(member => !member.Property.HasSetter && member.Parameter is null);
        return members.Count > 0 ? members : throw new NotSupportedException($"{shape.Type} has no member to store.");
    }
}
