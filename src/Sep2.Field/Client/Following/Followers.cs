namespace Sep2.Field;

internal static class Followers
{
    /// <summary>The function sets besides DER that <c>sep2 client</c> follows.</summary>
    public static IEnumerable<IFollower> OfClient(FollowerContext context)
    {
        yield return new PriceFollower(context);
        yield return new LoadControlFollower(context, load: null);
        yield return new MessageFollower(context);
        yield return new CurrentControlsFollower(context);
    }
}
