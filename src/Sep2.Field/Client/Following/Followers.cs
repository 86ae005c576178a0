namespace Sep2.Field;

internal static class Followers
{
    /// <summary>The function sets besides DER that <c>sep2 client</c> follows.</summary>
    public static IEnumerable<IFollower> OfClient(FollowerContext context, TranslatorOptions options)
    {
        yield return new PriceFollower(context);
        var load = options.LoadCategory is { } category ? new DrivenLoad(context, category) : null;
        yield return new LoadControlFollower(context, load);
        yield return new MessageFollower(context);
        yield return new CurrentControlsFollower(context);
        if (options.ReserveToSocPct is { } wantedPct)
        {
            yield return new ReservationFollower(context, new DrivenBattery(context, wantedPct));
        }
    }
}
