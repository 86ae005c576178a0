using Sep2.ClsEedi;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Links;

/// <summary>Which settings of a CLS.EEDI link can work.</summary>
internal static class ClsEediRules
{
    private const int MaxTopicLength = 256;
    private const int MaxAppliances = 32;
    private const int SkiLength = 40;

    // Hex doubles it, and the rest of a message must fit into the packet too.
    private const int MaxTrustBytes = 24 * 1024;

    public static void Check(DeviceLink link)
    {
        var settings = link.SettingsAs<ClsEediSettings>();
        CheckTransport(link);
        CheckTopic("link.toTopic", settings.ToTopic);
        CheckTopic("link.fromTopic", settings.FromTopic);
        if (settings.ToTopic is not null && settings.ToTopic == settings.FromTopic)
        {
            throw FleetException.Invalid("link.fromTopic", "Each direction needs a topic of its own.");
        }

        if (
            settings.Trust?.Count > MaxAppliances
            || TrustOf(settings)?.Sum(appliance => appliance.Certificate?.Length / 2) > MaxTrustBytes
        )
        {
            throw FleetException.Invalid(
                "link.trust",
                $"It lists at most {MaxAppliances} appliances, with {MaxTrustBytes / 1024} KiB of certificates."
            );
        }
    }

    /// <returns>Null if the link leaves the box's list alone.</returns>
    public static List<TrustedAppliance>? TrustOf(ClsEediSettings settings) =>
        settings.Trust?.Select(ApplianceOf).ToList();

    private static void CheckTransport(DeviceLink link)
    {
        if (link is { Tunnel: not null, Tls: not null })
        {
            throw FleetException.Invalid("link.tls", "A CLS.EEDI link has no second TLS inside its tunnel.");
        }

        if (link is { Address: { } address, Tls: null } && IsRemote(address))
        {
            throw FleetException.Invalid("link.tls", "A broker beyond loopback is reached over TLS.");
        }
    }

    private static bool IsRemote(string address)
    {
        try
        {
            return !HostPort.Parse(address).IsLoopback;
        }
        catch (FormatException cause)
        {
            throw FleetException.Invalid("link.address", cause.Message);
        }
    }

    private static void CheckTopic(string field, string? topic)
    {
        if (
            topic is { Length: 0 or > MaxTopicLength } or ['$', ..]
            || topic?.Any(c => c is '+' or '#' || char.IsControl(c)) == true
        )
        {
            throw FleetException.Invalid(
                field,
                $"A topic has 1 to {MaxTopicLength} characters, without '+', '#', a control character or a leading '$'."
            );
        }
    }

    private static TrustedAppliance ApplianceOf(string? text, int index)
    {
        // An appliance's label shows its SKI in groups.
        var digits = string.Concat((text ?? "").Where(c => c is not (' ' or ':')));
        if (digits.Length == SkiLength && digits.All(char.IsAsciiHexDigit))
        {
            return new(digits.ToLowerInvariant());
        }

        // The text is stored as it is given, so a key that was pasted along must not pass.
        var field = $"link.trust[{index}]";
        if (
            text?.Split("-----BEGIN ") is not [_, var block]
            || !block.StartsWith("CERTIFICATE-", StringComparison.Ordinal)
        )
        {
            throw FleetException.Invalid(
                field,
                $"Give an SKI of {SkiLength} hex digits, or one certificate as PEM and nothing else."
            );
        }

        try
        {
            return new(null, Convert.ToHexStringLower(Certificate.ParsePem(text)[0].Der.Span));
        }
        catch (PkiException cause)
        {
            throw FleetException.Invalid(field, cause.Message);
        }
    }
}
