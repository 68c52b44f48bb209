using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using PolyType;
using PolyType.Abstractions;
using X2Stream.Aggregate.Events;
using X2Stream.Pipeline.Stages;

namespace X2Stream.Pipeline.Tests;

/// <summary>The format stores members by name, and would pass over the others without a word.</summary>
public sealed partial class StateShapeTests
{
    private const BindingFlags Instance = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    [Fact]
    public void Every_field_of_every_stored_type_is_stored()
    {
        Type[] roots =
        [
            .. typeof(EngineState).Assembly.GetReferencedAssemblies()
                .Where(name => name.Name.StartsWith("X2Stream", StringComparison.Ordinal)).Select(Assembly.Load)
                .Append(typeof(EngineState).Assembly).SelectMany(assembly => assembly.GetTypes())
                .SelectMany(type => type.GetInterfaces())
                .Where(face => face.IsGenericType && face.GetGenericTypeDefinition() == typeof(IShapeable<>))
                .Select(face => face.GenericTypeArguments[0]),
        ];
        HashSet<Type> seen = [];
        Assert.Contains(typeof(EngineState), roots);
        Assert.Empty(roots.SelectMany(root => Unstored(root, seen)));
        ITypeShapeProvider shapes = TypeShapeResolver.Resolve<EngineState>().Provider;
        Assert.All(roots, root => Assert.NotNull(Converters.Of(shapes.GetTypeShape(root))));
    }

    [Fact]
    public void The_columns_of_every_event_and_pool_cover_each_of_its_numbers_once()
    {
        HashSet<Type> seen = [];
        Assert.Empty(Unstored(typeof(EngineState), seen));
        Type[] stored =
        [
            .. typeof(StoredEvents).GetProperties().SelectMany(kind => kind.PropertyType.GenericTypeArguments),
            .. seen.Where(type => type.Name == "Pool`1").Select(pool => pool.GenericTypeArguments[0]),
            .. seen.Where(type => type.Name == "FlatMap`2")
                .Select(map => typeof(FlatMap<,>.Entry).MakeGenericType(map.GenericTypeArguments)),
        ];

        Assert.True(stored.Length > Enum.GetValues<EventKind>().Length + 20);
        Assert.All(stored.Append(typeof(StoredHeader)), type =>
        {
            var columns = (List<StructField>)typeof(StructField).GetMethod(nameof(StructField.AllOf))
                .MakeGenericMethod(type).Invoke(null, [TypeShapeResolver.Resolve<EngineState>().Provider]);
            int[] bytes = [.. columns.SelectMany(column => Enumerable.Range(column.Offset, column.Size))];
            Assert.Equal((BytesOf(type), bytes.Length), (bytes.Length, bytes.Distinct().Count()));
        });

        static int BytesOf(Type type) => type.IsPrimitive || type.IsEnum ? RuntimeHelpers.SizeOf(type.TypeHandle)
            : type.GetFields(Instance).Sum(field => BytesOf(field.FieldType))
                * (type.GetCustomAttribute<InlineArrayAttribute>()?.Length ?? 1);
    }

    [Fact]
    public void The_check_finds_what_the_format_would_lose() => Assert.Equal(
        ["Careless._hidden", "Careless.<GetOnly>k__BackingField", "Stack`1 comes back in another order"],
        Unstored(typeof(Careless), []));

    [Fact]
    public void A_reader_skips_what_it_does_not_know_and_keeps_the_default_of_what_is_missing()
    {
        var older = new Older();
        older.Cells.GetOrAdd(7) = new OlderCell(1, 2);
        older.Cells.GetOrAdd(8) = new OlderCell(3, 4);
        older.Cells.Remove(7);
        using var stored = new MemoryStream();
        StateFormat.Write(stored, older);
        stored.Position = 0;

        Newer newer = StateFormat.Read<Newer>(stored);

        Assert.Equal((1, 1, -1L), (newer.Cells.Count, newer.Cells.Find(8), newer.Added));
        Assert.Equal(new NewerCell(Added: 0, Kept: 3), newer.Cells[1].Value);
        Assert.Equal(0, newer.Cells.Add(9));
    }

    private static IEnumerable<string> Unstored(Type type, HashSet<Type> seen)
    {
        if (type.IsPrimitive || type.IsEnum || !seen.Add(type))
        {
            return [];
        }

        if (type.Name is "Stack`1" or "PriorityQueue`2")
        {
            return [$"{type.Name} comes back in another order"];
        }

        if (type.IsArray || type.Namespace.StartsWith("System", StringComparison.Ordinal)
            || type.IsAssignableTo(typeof(IEnumerable)) || type.IsDefined(typeof(InlineArrayAttribute))
            || type.GetCustomAttribute<TypeShapeAttribute>()?.Marshaler is not null)
        {
            Type[] items = type.IsArray ? [type.GetElementType()]
                : type.IsDefined(typeof(InlineArrayAttribute)) ? [type.GetFields(Instance)[0].FieldType]
                : type.GenericTypeArguments;
            return [.. items.SelectMany(item => Unstored(item, seen))];
        }

        return
        [
            .. type.GetFields(Instance).Where(field => ShapeOf(field)?.Ignore != true).SelectMany(field =>
                IsStored(field) ? Unstored(field.FieldType, seen) : [$"{type.Name}.{field.Name}"]),
        ];
    }

    private static MemberInfo MemberOf(FieldInfo field) =>
        field.Name is ['<', ..] && field.DeclaringType.GetProperty(field.Name[1..].Split('>')[0], Instance) is { } named
            ? named
            : field;

    private static PropertyShapeAttribute ShapeOf(FieldInfo field) =>
        MemberOf(field).GetCustomAttribute<PropertyShapeAttribute>();

    private static bool IsStored(FieldInfo field) => MemberOf(field) is PropertyInfo property
        ? property.SetMethod is { } setter && (setter.IsPublic || ShapeOf(field) is not null)
        : !field.IsInitOnly && (field.IsPublic || ShapeOf(field) is not null);

    internal readonly record struct OlderCell(int Kept, int Removed);

    internal readonly record struct NewerCell(long Added, int Kept);

    [GenerateShape]
    internal sealed partial class Older
    {
        public FlatMap<long, OlderCell> Cells { get; init; } = new();

        public string Removed { get; init; } = "gone";
    }

    [GenerateShape]
    internal sealed partial class Newer
    {
        public long Added { get; init; } = -1;

        public FlatMap<long, NewerCell> Cells { get; init; } = new();
    }

    private sealed class Careless
    {
        private int _hidden;

        public List<int> GetOnly { get; } = [];

        public Stack<int> Reversed { get; init; } = [];

        public int Next() => _hidden++;
    }
}
