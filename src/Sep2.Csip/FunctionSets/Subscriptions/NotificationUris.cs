using Sep2.Outbound;

namespace Sep2.Csip;

internal static class NotificationUris
{
    /// <summary>Refuses at once a notificationURI to which nothing could ever be delivered.</summary>
    public static void Require(this Destinations destinations, string destination)
    {
        if (
            !Uri.TryCreate(destination, UriKind.Absolute, out var uri)
            || uri.Scheme != Uri.UriSchemeHttps
            || uri.UserInfo.Length > 0
            || destination.Any(char.IsControl)
        )
        {
            throw Refused.Value(
                "The notificationURI must be an absolute https URI without a user name. Notifications go out over mutual TLS."
            );
        }

        if (destinations.BarredAddressOf(uri) is { } address)
        {
            throw Refused.Value(
                $"Notifications may not go to {address}. The operator can allow it in Notifications:AllowedNetworks."
            );
        }
    }
}
