namespace Sep2.Field;

internal static class Followers
{
    /// <summary>The function sets besides DER that <c>sep2 client</c> follows.</summary>
    public static IEnumerable<IFollower> OfClient(FollowerContext context)
    {
        yield return new PriceFollower(context);
    }
}
