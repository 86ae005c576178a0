namespace Sep2.Fleet;

/// <summary>Declares a <see cref="LinkProtocol"/> on its <see cref="DriverSettings"/>. It is found in any of our assemblies.</summary>
/// <param name="protocol">The name in the API and in the store, so it never changes once it is released.</param>
/// <param name="title">The name that the console shows.</param>
[AttributeUsage(AttributeTargets.Class, Inherited = false)]
public sealed class LinkSettingsAttribute(string protocol, string title) : Attribute
{
    public string Protocol => protocol;

    public string Title => title;
}
