using Microsoft.Extensions.DependencyInjection;

namespace Sep2.Admin;

internal static class AuditServices
{
    /// <summary>The <see cref="AuditHeadFile"/> comes from the host.</summary>
    public static IServiceCollection AddAuditSignatures(this IServiceCollection services) =>
        services
            .AddSingleton<AuditVerifier>()
            .AddSingleton<ExportSigner>()
            .AddSingleton<IRetentionRule, SignatureRetention>()
            .AddSingleton<AuditSigner>()
            .AddHostedService(provider => provider.GetRequiredService<AuditSigner>());
}
