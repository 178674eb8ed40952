project_name_override: offer-engine-client
package_name_override: offer_engine_client
# Plain strings rather than an Enum class for each choice.
literal_enums: true
post_hooks: []
content_type_overrides:
  application/problem+json: application/json
