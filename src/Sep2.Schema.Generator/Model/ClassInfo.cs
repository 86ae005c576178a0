namespace Sep2.Schema.Generator.Model;

/// <summary>A generated class: the union of one type's forms in all editions.</summary>
internal sealed record ClassInfo(
    string Name,
    ClassInfo? Base,
    IReadOnlyList<(WireEdition Edition, WireType Type)> Forms,
    IReadOnlyList<ClassProperty> OwnProperties
)
{
    public int Depth => Base is null ? 0 : Base.Depth + 1;

    public IEnumerable<WireEdition> RootIn =>
        Forms.Where(form => form.Type.Root is not null).Select(form => form.Edition);

    public WireType? AsRoot => Forms.Select(form => form.Type).FirstOrDefault(type => type.Root is not null);

    public ClassProperty? Find(string property) =>
        OwnProperties.FirstOrDefault(own => own.Name == property) ?? Base?.Find(property);

    public bool DerivesFrom(string name) => Base is not null && (Base.Name == name || Base.DerivesFrom(name));
}

/// <param name="Member">The first edition's member, which sets the C# type.</param>
internal sealed record ClassProperty(WireMember Member, bool IsNullable)
{
    public string Name => Member.Property;

    public string ItemType => Member.Scalar?.CSharp ?? Member.Class!;

    public bool IsValueType => Member.Scalar?.IsValueType == true;
}
