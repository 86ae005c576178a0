using Sep2.Schema.Generator.Model;

namespace Sep2.Schema.Generator.Emitting;

/// <summary>Emits one method per class, which writes its attributes and children after the start tag's name, in XML or EXI.</summary>
internal sealed class WriterEmitter(ClassModel model)
{
    private readonly Code _code = new("Sep2.Schema.Writing", "Sep2.Schema.Editions");

    public string Emit()
    {
        _code.Add("internal static class Writers<TWriter> where TWriter : IWireWriter, allows ref struct", "{");
        EmitRoots();
        foreach (var info in model.OnTheWire)
        {
            EmitClass(info);
            EmitSubstitutes(info);
        }

        _code.Add("}");
        return _code.ToString();
    }

    private static string Literal(string name, bool isExtension) =>
        isExtension ? $"\"csipaus:{name}\"u8" : $"\"{name}\"u8";

    private static string Case(ClassInfo root) => $"case {root.Name} v when w.Checks.IsIn({Code.Set(root.RootIn)}):";

    private void EmitRoots()
    {
        _code.Add("public static void WriteRoot(ref TWriter w, object value)", "{", "switch (value)", "{");
        foreach (var root in model.Roots)
        {
            var name = Literal(root.AsRoot!.Root!, root.AsRoot.IsExtension);
            _code.Add($"{Case(root)} w.OpenRoot({name}); Write{root.Name}(ref w, v); w.Close({name}); break;");
        }

        _code.Add("default: throw w.Checks.NoSuchResource(value);", "}", "}");
    }

    private void EmitSubstitutes(ClassInfo info)
    {
        if (model.Substitutes(info.Name) is not { Count: > 0 } substitutes)
        {
            return;
        }

        _code.Add(
            $"private static void WriteAny{info.Name}(ref TWriter w, {info.Name} value)",
            "{",
            "switch (value)",
            "{"
        );
        _code.Add(
            substitutes.Select(root =>
                $"{Case(root)} w.TypeAttribute({Literal(root.AsRoot!.XsdName, root.AsRoot.IsExtension)}); Write{root.Name}(ref w, v); break;"
            )
        );

        // A resource can stand in for a subtype that the edition lacks. An abstract base would lose the content.
        if (info.AsRoot is null)
        {
            _code.Add($"case var _ when value.GetType() != typeof({info.Name}): throw w.Checks.NoSuchResource(value);");
        }

        _code.Add($"default: Write{info.Name}(ref w, value); break;", "}", "}");
    }

    private void EmitClass(ClassInfo info)
    {
        _code.Add($"private static void Write{info.Name}(ref TWriter w, {info.Name} v)", "{");
        var bodies = info
            .Forms.GroupBy(form =>
                string.Join(
                    "\n",
                    form.Type.Members.OrderBy(member => !member.IsAttribute).SelectMany(member => Member(info, member))
                )
            )
            .ToList();
        foreach (var body in bodies)
        {
            _code.Add(
                body == bodies[bodies.Count - 1]
                    ? ""
                    : $"if (w.Checks.IsIn({Code.Set(body.Select(form => form.Edition))}))",
                "{"
            );
            _code.Add(body.Key.Split('\n'));
            _code.Add("return;", "}");
        }

        _code.Add("}");
    }

    private IEnumerable<string> Member(ClassInfo owner, WireMember member)
    {
        var property = owner.Find(member.Property)!;
        var source = $"v.{member.Property}";
        var place = $"\"{owner.Name}.{member.Property}\"";
        var local = "a" + member.Property;
        var write = Node(owner, member, local, place);

        if (member.IsRepeated)
        {
            if (member.IsRequired || member.MaxOccurs < int.MaxValue)
            {
                yield return $"w.Checks.InRange({source}.Count, {(member.IsRequired ? 1 : 0)}, {Code.Number(member.MaxOccurs)}, {place} + \".Count\");";
            }

            yield return $"foreach (var {local} in {source}) {{ {write} }}";
        }
        else if (property is { IsValueType: true, IsNullable: false })
        {
            yield return Node(owner, member, source, place);
        }
        else
        {
            // Where the edition cannot say "disabled", the value alone would switch the mode on.
            var disabled = member.Property + "Disabled";
            var guard =
                owner.Find(disabled) is not null && member.Companions.Count == 0 ? $" && v.{disabled} != true" : "";
            yield return $"if ({source} is {{ }} {local}{guard}) {{ {write} }}";
            if (member.IsRequired)
            {
                yield return $"else throw w.Checks.Missing({place});";
            }
            else if (member.Companions.Count > 0)
            {
                yield return $"else if (v.{disabled} == true) throw w.Checks.Missing({place});";
            }
        }
    }

    private string Node(ClassInfo owner, WireMember member, string value, string place)
    {
        var name = Literal(member.Name, member.IsExtension);
        var content = member.Scalar switch
        {
            null => $"Write{(model.Substitutes(member.Class).Count > 0 ? "Any" : "")}{member.Class}(ref w, {value});",
            { Kind: ScalarKind.Boolean } => $"w.Boolean({value});",
            { Kind: ScalarKind.Text } text => $"w.Text({value}, {Code.Number(text.Max)});",
            { Kind: ScalarKind.Hex } hex => $"w.Hex(w.Checks.Within({value}, {Code.Number(hex.Max)}, {place}));",
            var number =>
                $"w.Integer(w.Checks.InRange({value}, {Code.Number(number.Min)}, {Code.Number(number.Max)}, {place}));",
        };
        var companions = string.Concat(
            member.Companions.SelectMany(companion => Member(owner, companion)).Select(line => line + " ")
        );
        return member.IsAttribute
            ? $"w.OpenAttribute({name}); {content} w.CloseAttribute();"
            : $"w.Open({name}); {companions}{content} w.Close({name});";
    }
}
