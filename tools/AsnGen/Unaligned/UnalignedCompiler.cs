using X2Stream.AsnGen.Emit;
using X2Stream.AsnGen.Model;

namespace X2Stream.AsnGen.Unaligned;

/// <summary>
/// Writes readers of unaligned PER for the fields of a <see cref="FieldList"/>: half of a class for each reader, and
/// one class that steps over the types in which nothing is wanted.
/// </summary>
internal static class UnalignedCompiler
{
    public static Dictionary<string, string> Emit(Resolver types, FieldList list)
    {
        var files = new Dictionary<string, string>();
        var skips = new MethodSet(list.SkipClass);
        foreach (ReaderSpec reader in list.Readers)
        {
            var methods = new MethodSet(reader.Name);
            var emitter = new ReaderEmitter(methods, skips);
            string read = emitter.Read(types.Resolve(reader.Type), reader.Root, isLast: !reader.Whole);
            Code code = new Code().Open($"internal sealed partial class {reader.Name}")
                .Summary($"Reads a value of {reader.Type}.")
                .Block("public void Decode(ref UperReader r)", read)
                .Lines(emitter.Callbacks.Select(signature => $"private partial void {signature};")).Gap();
            methods.Write(code, "private");
            files.Add($"{reader.Name}.cs", Compiler.FileText(code.Close(), list.Namespace));
        }

        Code skipping = new Code().Summary("Steps over values. Types that are encoded alike share a method.")
            .Open($"internal static class {list.SkipClass}");
        skips.Write(skipping, "public static");
        files.Add($"{list.SkipClass}.cs", Compiler.FileText(skipping.Close(), list.Namespace));
        return files;
    }
}
