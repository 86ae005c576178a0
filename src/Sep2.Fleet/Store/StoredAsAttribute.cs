namespace Sep2.Fleet;

/// <summary>Declares a kind of <see cref="StoredRecord"/>. The store finds it by itself, in any of our assemblies.</summary>
/// <param name="kind">The name that is stored with each such record, so it never changes once it is released.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class StoredAsAttribute(string kind) : Attribute
{
    public string Kind => kind;
}
