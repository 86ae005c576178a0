using System.Globalization;

namespace Sep2Server.Tests.Precedence.Proof;

internal static class ProofSettings
{
    public static int? Number(string variable) =>
        Environment.GetEnvironmentVariable(variable) is { Length: > 0 } text
            ? int.Parse(text, CultureInfo.InvariantCulture)
            : null;
}
