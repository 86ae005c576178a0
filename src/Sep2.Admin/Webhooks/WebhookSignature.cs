using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;

namespace Sep2.Admin;

/// <summary>The symmetric signature of Standard Webhooks.</summary>
internal static class WebhookSignature
{
    private const string Base64Prefix = "whsec_";

    /// <summary>The value of the header <c>webhook-signature</c>.</summary>
    /// <param name="timestamp">In Unix seconds.</param>
    public static string Of(string secret, string messageId, long timestamp, ReadOnlySpan<byte> body)
    {
        using var hmac = IncrementalHash.CreateHMAC(HashAlgorithmName.SHA256, KeyOf(secret));
        hmac.AppendData(Encoding.UTF8.GetBytes($"{messageId}.{timestamp}."));
        hmac.AppendData(body);
        return $"v1,{Convert.ToBase64String(hmac.GetHashAndReset())}";
    }

    /// <summary>A secret is <c>whsec_</c> and the key in Base64, or else a text whose UTF-8 is the key.</summary>
    public static byte[] KeyOf(string secret)
    {
        Text.Validate(secret, "secret");
        if (!secret.StartsWith(Base64Prefix, StringComparison.Ordinal))
        {
            return secret.Length > 0
                ? Encoding.UTF8.GetBytes(secret)
                : throw FleetException.Invalid("secret", "The secret is empty.");
        }

        // Some tools leave the padding out.
        var digits = secret[Base64Prefix.Length..].TrimEnd('=');
        var padded = digits.PadRight((digits.Length + 3) / 4 * 4, '=');
        return Base64.IsValid(padded, out var length) && length > 0
            ? Convert.FromBase64String(padded)
            : throw FleetException.Invalid(
                "secret",
                $"A secret that starts with {Base64Prefix} must go on with a key in Base64."
            );
    }
}
