using Sep2.Schema.Generator.Model;

namespace Sep2.Schema.Generator.Emitting;

/// <summary>Emits, for each class, a table of its members and a method that assigns them as the reader finds them.</summary>
internal sealed class ReaderEmitter(ClassModel model)
{
    private readonly Code _code = new("Sep2.Schema.Parsing", "Sep2.Schema.Editions");

    public string Emit()
    {
        _code.Add("internal static class Readers", "{");
        _code.Add(
            "public static object? ReadRoot(LenientReader r, string name, bool isExtension) => (name, isExtension) switch",
            "{"
        );
        _code.Add(
            model.Roots.Select(root =>
                $"(\"{root.AsRoot!.Root}\", {(root.AsRoot.IsExtension ? "true" : "false")}) when r.MayBeIn({Code.Set(root.RootIn)}) => {Call(root.Name)},"
            )
        );
        _code.Add("_ => null,", "};");

        foreach (var info in model.OnTheWire)
        {
            EmitClass(info);
            EmitSubstitutes(info);
        }

        _code.Add("}");
        return _code.ToString();
    }

    private static string Cast(ClassInfo owner, WireMember member) => $"({owner.Find(member.Property)!.ItemType})";

    private static string Bounds(Scalar number) => $"{Code.Number(number.Min)}, {Code.Number(number.Max)}";

    private string Call(string? name) => $"Read{(model.Substitutes(name).Count > 0 ? "Any" : "")}{name}(r)";

    private void EmitSubstitutes(ClassInfo info)
    {
        if (model.Substitutes(info.Name) is not { Count: > 0 } substitutes)
        {
            return;
        }

        _code.Add($"private static {info.Name} ReadAny{info.Name}(LenientReader r) => r.DeclaredType() switch", "{");
        _code.Add($"null or \"{info.Name}\" => Read{info.Name}(r),");
        _code.Add(
            substitutes.Select(root =>
                $"\"{root.AsRoot!.XsdName}\" when r.MayBeIn({Code.Set(root.RootIn)}) => Read{root.Name}(r),"
            )
        );
        _code.Add("var other => throw r.UnknownType(other),", "};");
    }

    private void EmitClass(ClassInfo info)
    {
        var cases = new List<string>();
        var afterwards = new List<string>();

        _code.Add($"private static readonly Layout[] {info.Name}Layouts =", "{");
        foreach (var forms in info.Forms.GroupBy(form => form.Edition.Schema.Namespace))
        {
            _code.Add($"new({Code.Set(forms.Select(form => form.Edition))}, [");
            foreach (var slot in Slot.Merge(info.Name, forms))
            {
                var assignment = Assignment(info, slot.Member);
                if (!cases.Contains(assignment))
                {
                    cases.Add(assignment);
                }

                _code.Add("    " + Entry(slot, cases.IndexOf(assignment)));
                afterwards.AddRange(Afterwards(info, slot.Member));
            }

            _code.Add("]),");
        }

        _code.Add(
            "};",
            $"private static {info.Name} Read{info.Name}(LenientReader r)",
            "{",
            $"var v = new {info.Name}();"
        );
        if (info.Forms[0].Type.Members.Any(member => member.ScaledBy is not null))
        {
            _code.Add("Amount amount = default;");
        }

        _code.Add(
            $"var scope = r.Enter({info.Name}Layouts);",
            "while (r.Next(ref scope))",
            "{",
            "switch (scope.Case)",
            "{"
        );
        _code.Add(cases.Select((assignment, index) => $"case {index}: {assignment} break;"));
        _code.Add("}", "}");
        _code.Add(afterwards.Distinct());
        _code.Add("return v;", "}");
    }

    private static string Entry(Slot slot, int index)
    {
        var member = slot.Member;
        (string Name, bool Applies)[] traits =
        [
            ("Attribute", member.IsAttribute),
            ("Extension", member.IsExtension),
            ("Repeated", member.IsRepeated),
            ("Required", slot.IsRequired),
            ("Assumed", member.IfAbsent is not null),
        ];
        var flags = string.Join(
            " | ",
            traits.Where(trait => trait.Applies).Select(trait => "Traits." + trait.Name).DefaultIfEmpty("Traits.None")
        );
        return $"new(\"{member.Name}\", {index}, {flags}, {Code.Set(slot.Editions)}, {Code.Quote(member.Default)}),";
    }

    private string Assignment(ClassInfo owner, WireMember member)
    {
        var target = "v." + member.Property;
        var value = Value(owner, member);
        return member switch
        {
            { ScaledBy: not null } => "amount = r.Amount();",
            { IsRepeated: true } => $"r.Add({target}, {value}, {Code.Number(member.MaxOccurs)});",
            { DropIfOutOfRange: true } => $"{target} = r.UnlessOutOfRange(static r => {value});",
            { Companions.Count: > 0 } => string.Concat(
                member.Companions.Select(companion =>
                    $"if (r.MoveToCompanion(\"{companion.Name}\")) v.{companion.Property} = {Value(owner, companion)}; "
                )
            ) + $"if (r.MoveToValue({target}Disabled == true)) {target} = {value};",
            _ => $"{target} = {value};",
        };
    }

    private string Value(ClassInfo owner, WireMember member) =>
        member.Scalar switch
        {
            null => Call(member.Class),
            { Kind: ScalarKind.Boolean } => "r.Boolean()",
            { Kind: ScalarKind.Text } text => $"r.Text({Code.Number(text.Max)})",
            { Kind: ScalarKind.Hex } hex => $"r.Hex({Code.Number(hex.Max)})",
            var number => $"{Cast(owner, member)}r.Integer({Bounds(number)})",
        };

    private static IEnumerable<string> Afterwards(ClassInfo owner, WireMember member)
    {
        if (member.ScaledBy is { } exponent)
        {
            yield return $"(var significand, v.{exponent}) = r.Fit(amount, v.{exponent}, {Bounds(member.Scalar!)});";
            yield return $"v.{member.Property} = {Cast(owner, member)}significand;";
        }

        if (member.IfAbsent is { } assumed)
        {
            var value =
                assumed == "count"
                    ? $"v.{owner.OwnProperties.Single(property => property.Member.IsRepeated).Name}.Count"
                    : assumed;
            yield return $"if (!scope.Saw(\"{member.Name}\")) v.{member.Property} = {Cast(owner, member)}{value};";
        }
    }
}
