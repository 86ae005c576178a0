using Sep2.Schema.Generator.Model;

namespace Sep2.Schema.Generator.Emitting;

/// <summary>Emits the tables of editions, and of the types and properties that each has.</summary>
internal static class CatalogEmitter
{
    public static string Emit(ClassModel model)
    {
        var code = new Code("Sep2.Schema.Editions", "System", "System.Collections.Generic");

        code.Add("internal static class In", "{");
        code.Add(
            model.Editions.Select(edition => $"public const int {edition.Name} = 1 << (int)Edition.{edition.Name};")
        );
        code.Add("}");

        code.Add("internal sealed partial class EditionInfo", "{", "public static readonly EditionInfo[] All =", "{");
        foreach (var schema in model.Editions.Select(edition => edition.Schema))
        {
            var extensions = string.Join(", ", schema.ExtensionNamespaces.Select(Code.Quote));
            code.Add(
                $"new(Edition.{schema.Name}, \"{schema.Namespace}\", {Code.Quote(schema.SchemaVersion)}, [{extensions}]),"
            );
        }

        code.Add("};", "}");

        code.Add(
            "internal static class Catalog",
            "{",
            "public static readonly Dictionary<(Type Type, string? Property), int> Editions = new()",
            "{"
        );
        foreach (var info in model.Classes)
        {
            code.Add($"[(typeof({info.Name}), null)] = {Code.Set(info.Forms.Select(form => form.Edition))},");
            code.Add(
                from form in info.Forms
                from member in form.Type.Members.SelectMany(member => member.Companions.Prepend(member))
                group form.Edition by member.Property into editions
                select $"[(typeof({info.Name}), \"{editions.Key}\")] = {Code.Set(editions)},"
            );
        }

        code.Add("};", "}");
        return code.ToString();
    }
}
