using System.Text;

namespace Sep2.Csip;

/// <summary>The state of a subscribed resource, as far as its subscribers care.</summary>
/// <param name="Digest">It is stored, so it must be the same on every node and in every release.</param>
/// <param name="Value">The number that a subscription's Condition is about.</param>
internal readonly record struct ResourceState(Key Digest, long? Value)
{
    public static async ValueTask<ResourceState> OfAsync(Place resource)
    {
        if (resource.Version() is { } version)
        {
            return new(Key.DerivedFrom(Encoding.UTF8.GetBytes($"{resource.Call.Edition} {version}")), null);
        }

        if (await resource.BuildAsync(Page.None) is not { } built)
        {
            return default;
        }

        resource.Node.PrepareForComparison?.Invoke(built);
        return new(Key.DerivedFrom(SepXml.ToBytes(built, resource.Call.Edition)), (built as WireReading)?.Value);
    }
}
