using Sep2.Schema.Generator.Model;

namespace Sep2.Schema.Generator.Emitting;

/// <summary>Emits the public classes. Their XmlSerializer attributes describe the first edition.</summary>
internal static class ClassEmitter
{
    private const string Hidden = "[EditorBrowsable(EditorBrowsableState.Never)]";

    public static string Emit(ClassModel model)
    {
        var code = new Code(
            "Sep2.Schema",
            "System.Collections.Generic",
            "System.ComponentModel",
            "System.Xml.Serialization"
        );
        foreach (var info in model.Classes)
        {
            EmitClass(code, model, info);
        }

        return code.ToString();
    }

    private static void EmitClass(Code code, ClassModel model, ClassInfo info)
    {
        var first = model.Editions[0];
        if (first.Types.TryGetValue(info.Name, out var type))
        {
            code.Add($"[XmlType(\"{type.XsdName}\", Namespace = \"{first.Schema.Namespace}\")]");
            if (type.Root is not null)
            {
                code.Add($"[XmlRoot(\"{type.Root}\", Namespace = \"{first.Schema.Namespace}\", IsNullable = false)]");
            }
        }

        code.Add(
            info.OwnProperties.SelectMany(property => model.Substitutes(property.Member.Class))
                .Where(substitute => substitute.RootIn.Contains(first))
                .Select(substitute => $"[XmlInclude(typeof({substitute.Name}))]")
        );

        var modifier = model.Classes.Any(other => other.Base?.Name == info.Name) ? "" : "sealed ";
        code.Add($"public {modifier}class {info.Name}{(info.Base is null ? "" : " : " + info.Base.Name)}", "{");
        foreach (var property in info.OwnProperties)
        {
            EmitProperty(
                code,
                property,
                isMapped: type?.Members.Any(member => member.Property == property.Name) == true
            );
        }

        code.Add("}");
    }

    private static void EmitProperty(Code code, ClassProperty property, bool isMapped)
    {
        var member = property.Member;
        var name = property.Name;
        var type = property.ItemType;
        var dataType = member.Scalar?.Kind == ScalarKind.Hex ? ", DataType = \"hexBinary\"" : "";
        var mapping = isMapped
            ? $"[{(member.IsAttribute ? "XmlAttribute" : "XmlElement")}(\"{member.Name}\"{dataType})]"
            : "[XmlIgnore]";

        if (member.IsRepeated)
        {
            code.Add($"{mapping} public List<{type}> {name} {{ get; }} = [];");
        }
        else if (!property.IsNullable)
        {
            // Left null, not empty, so that a writer notices a required member that nobody set.
            code.Add($"{mapping} public {type} {name} {{ get; set; }}{(property.IsValueType ? "" : " = null!;")}");
        }
        else if (!property.IsValueType)
        {
            code.Add($"{mapping} public {type}? {name} {{ get; set; }}");
        }
        else if (member.IsAttribute)
        {
            // XmlSerializer cannot map a nullable value to an attribute, so it gets a stand-in.
            code.Add(
                $"[XmlIgnore] public {type}? {name} {{ get; set; }}",
                $"{Hidden}{mapping} public {type} {name}Xml {{ get => {name}.GetValueOrDefault(); set => {name} = value; }}",
                $"{Hidden} public bool ShouldSerialize{name}Xml() => {name}.HasValue;"
            );
        }
        else
        {
            // Without this method XmlSerializer would write xsi:nil.
            code.Add(
                $"{mapping} public {type}? {name} {{ get; set; }}",
                $"{Hidden} public bool ShouldSerialize{name}() => {name}.HasValue;"
            );
        }
    }
}
