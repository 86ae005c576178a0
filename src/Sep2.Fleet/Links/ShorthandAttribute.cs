namespace Sep2.Fleet;

/// <summary>In the API, an object that has only this one field is written as the field's whole number.</summary>
/// <param name="refusal">What a user is told who gives neither a whole number nor an object.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class ShorthandAttribute(string name, string refusal) : Attribute
{
    public string Name => name;

    public string Refusal => refusal;
}
