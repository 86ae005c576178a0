namespace Sep2.Fleet;

/// <summary>One field that a change has set, altered or removed.</summary>
/// <param name="Field">As the API names it, with dots between the levels.</param>
/// <param name="Old">As JSON. Null where the field was absent, and for a secret.</param>
/// <param name="New">Likewise.</param>
public sealed record FieldChange(string Field, string? Old, string? New)
{
    public bool IsSecret() => Old is null && New is null;
}

/// <summary>The audit trail says that this property has changed, and never gives its value.</summary>
[AttributeUsage(AttributeTargets.Property)]
public sealed class SecretAttribute : Attribute;

/// <summary>The name of a property in the audit trail, where the API's differs from the stored one.</summary>
/// <param name="name">An empty name puts the property's own fields in its place.</param>
[AttributeUsage(AttributeTargets.Property)]
public sealed class AuditedAsAttribute(string name) : Attribute
{
    public string Name => name;
}
